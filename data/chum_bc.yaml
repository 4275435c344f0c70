# For your_system.ipynb: chum salmon of northern and central British Columbia.
# The two files are from M. Malick's database, doi:10.5281/zenodo.6478751 (CC0 1.0).
spawner_recruit: chum_data.csv
network: chum_info.csv
where:
  use: 1
  region: [BC North, BC Central]
drop: [Area 2E]
output: chum.nc
