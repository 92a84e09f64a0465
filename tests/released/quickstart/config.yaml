name: Corner Shop
