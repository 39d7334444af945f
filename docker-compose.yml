# docker compose up                           the exchange
# FIRMQUOTE_CONFIG=paper docker compose up    with accounts, and the broker's API on 9881
# docker compose --profile demo up            with the example bot and a feed subscriber

services:
  exchange:
    build: .
    environment:
      FIRMQUOTE_CONFIG: ${FIRMQUOTE_CONFIG:-default}
      FIRMQUOTE_TOKEN: ${FIRMQUOTE_TOKEN:-}
    # Loopback only: any SenderCompID may log on.
    ports:
      - "127.0.0.1:${FIRMQUOTE_FIX_PORT:-9878}:9878"
      - "127.0.0.1:${FIRMQUOTE_FEED_PORT:-9879}:9879"
      - "127.0.0.1:${FIRMQUOTE_HTTP_PORT:-9880}:9880"
      - "127.0.0.1:${FIRMQUOTE_BROKER_PORT:-9881}:9881"

  bot: &client
    build: .
    profiles: [demo]
    depends_on:
      exchange:
        condition: service_healthy
    environment:
      FIRMQUOTE_HOST: exchange
      FIRMQUOTE_TOKEN: ${FIRMQUOTE_TOKEN:-}
    healthcheck:
      disable: true # the image's check is for the server
    init: true # as process 1, a client would ignore SIGTERM
    entrypoint: [python, /opt/firmquote/examples/first_bot.py]

  subscriber:
    <<: *client
    entrypoint: [firmquote, tail, XYZ]
