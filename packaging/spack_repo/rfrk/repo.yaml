repo:
  namespace: rfrk
  api: v2.0
