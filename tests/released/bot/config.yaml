# What the whole team shares. Secrets and one machine's choices are in sample.env.
model: medium
workers: 2
timeout: 2m
tags: [inbox, from-chat]

api_headers:
  X-Team: research

git:
  branch: notes
  auto_push: no

log:
  level: INFO
