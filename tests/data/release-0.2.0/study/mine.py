def channel_inversion(network, exponent=1.0):
    """Users with more gain in total send with less power."""
    power_w = network.gain.sum(axis=0) ** -exponent
    return network.power_cap_w * power_w / power_w.max()
