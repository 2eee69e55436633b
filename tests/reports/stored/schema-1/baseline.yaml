# Rules that this DUT is known to break. A run fails if one of them passes, or another fails.
schema: 1
known:
  - xmodem.receiver.duplicate
