- name: refund
  variables: { question: I was charged twice. }
  assert:
    - "'charged' in text and tokens < 100"
    - config.temperature == 0
    - reply | trim | lower == 'billing'

- name: bent wheel
  variables: { question: My bike has a bent wheel. }
  assert:
    - reply | trim | lower == 'repairs'
