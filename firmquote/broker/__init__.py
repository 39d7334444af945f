"""A broker's REST API and streams, in the dialect of Alpaca's, over the ordinary market."""
