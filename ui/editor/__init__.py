"""The variogram editor. Importing its modules loads scipy and pandas, so do that only when it opens."""
