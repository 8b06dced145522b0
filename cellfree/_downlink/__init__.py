"""The downlink: `precoders` give the SINRs, and `prices` the optimum, through a dual uplink."""
