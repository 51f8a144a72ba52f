prefixes:
  s: http://example.org/solar#
rules:
  - name: has-moon
    given:
      - ["?moon", "s:moonOf", "?planet"]
    implies: ["?planet", "s:hasMoon", "?moon"]
