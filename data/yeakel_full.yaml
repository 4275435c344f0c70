# The resolution of Yeakel et al., for straying.ipynb.
stray_rate: 0 to 0.5 by 0.001
heritability: 0 to 1 by 0.01
replicates: 100
curve_points: 501
