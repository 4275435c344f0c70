# The design of the 2021 edition of Wilson et al., for scenarios.ipynb or regimes.ipynb.
# That edition takes dispersal up to 20% and has three levels of noise. It lists neither, so the
# steps of dispersal and the high cv of 0.3 are our choice.
dispersal: [0, 0.0001, 0.000199, 0.000398, 0.000794, 0.00158, 0.00316, 0.0063, 0.0126, 0.0251, 0.05, 0.1, 0.2]
cv: [0.001, 0.1, 0.3]
