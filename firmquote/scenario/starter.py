"""What `firmquote init` writes. It is not in config/, where every file is a scenario's name."""

STARTER = """\
# A Firmquote scenario. Prices are dollars, times are seconds, and dates are New York's.
# The file holds only what differs from the scenario that it extends.
# To use a setting that starts with "#", remove the "#".

# "blank" has empty books, for exact tests. "default" adds simulated makers and customers.
# "paper" has those, more stocks, and chains of real size.
extends = "blank"
seed = 1

[clock]
# With a fixed start and the manual clock, the same seed gives the same market on any day.
start = 2027-01-04T10:00:00
#mode = "manual"        # time moves only on POST /clock/advance
#calendar = "new-york"  # pre-open, open, close and holidays, in place of "always-open"

# A stock of your own, and options on it.
[stocks.ACME]
price = 33.83
previous_close = 26.29

[options.ACME]
months = 2              # monthly expiries
strikes_each_side = 4   # of the stock's price; more are added as it moves
#weeks = 2              # weekly expiries
#ticks = "penny-pilot"  # 0.01 under $3 and 0.05 above, in place of 0.05 and 0.10
#dollar_strikes = true  # the $1 Strike Program

[listings]
# Series of your own, by symbol, or from a file with the columns root, expiry, type and strike.
#series = ["ACME270618C00042000"]
#csv = "series.csv"

[venues]
#PHLX.quote_exhaust.timer = 0.5  # changes one rule, and keeps the venue's others
#CBOE = false                    # removes a venue

# Any SenderCompID may log on. These are the settings of the names that match.
[members."BOT*"]
#cancel_on_disconnect = true
#self_trade = "cancel-oldest"
"""
