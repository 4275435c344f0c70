# The resolution of Yeakel et al., for bifurcations.ipynb.
stray_rate: 0 to 0.5 by 0.001
plane_heritability: 0 to 1 by 0.01
plane_heterogeneity: 0 to 10 by 0.1
