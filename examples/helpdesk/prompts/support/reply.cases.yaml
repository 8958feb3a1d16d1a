- name: damage in transit
  variables:
    question: My bike arrived with a bent wheel. What now?
    articles:
      - { title: Damage in transit, text: "Send a photo within 14 days, and we replace the part." }
  assert:
    - "'14 days' in reply"
    - judge: _grounded

- name: no article
  env: production
  variables: { question: "Do you sell helmets?", articles: [] }
  assert:
    - config.model == 'gpt-4o'
    - "'help@example.com' in messages[0].content"
