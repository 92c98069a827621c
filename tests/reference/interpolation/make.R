# Writes the CSV files beside it: seeded wells, and what gstat and SAGA make of them. Run `Rscript make.R` here.
suppressMessages({library(sp); library(gstat)})
set.seed(11)

wells <- round(data.frame(x = runif(60, 0, 1000), y = runif(60, 0, 800), z = runif(60, -100, 0)), 2)
wells$value <- round(20 + 4 * sin(wells$x / 200) + 3 * cos(wells$y / 150) + wells$z / 50 + rnorm(60, sd = 0.5), 3)
write.csv(wells, "wells.csv", row.names = FALSE)
located <- function(table, axes = c("x", "y")) {
  coordinates(table) <- axes
  table
}
save <- function(columns, name) write.csv(signif(data.frame(columns), 14), name, row.names = FALSE, na = "")

# The centres of 100 m cells, row by row from the north, on one level.
cells <- expand.grid(x = seq(50, 950, 100), y = seq(750, 50, -100), z = -50)
weighted <- function(..., axes = c("x", "y")) {
  idw(value ~ 1, located(wells, axes), located(cells, axes), ..., debug.level = 0)$var1.pred
}
saga <- function(tool) {
  folder <- tempdir()
  write.csv(wells, file.path(folder, "table.csv"), row.names = FALSE)
  run <- function(...) stopifnot(system2("saga_cmd", c("-f=s", ...), stdout = FALSE) == 0)
  run("shapes_points 0 -X=x -Y=y", paste0("-TABLE=", folder, "/table.csv"), paste0("-POINTS=", folder, "/wells.shp"))
  run("grid_gridding", tool, paste0("-POINTS=", folder, "/wells.shp"), "-FIELD=value", paste0("-TARGET_OUT_GRID=", folder, "/map.sdat"),
      paste0("-TARGET_USER_", c("XMIN=50", "XMAX=950", "YMIN=50", "YMAX=750", "SIZE=100")))
  values <- as.vector(matrix(readBin(file.path(folder, "map.sdat"), "double", 80, size = 4), 10)[, 8:1])
  ifelse(values < -9999, NA, values)
}
save(list(
  cells[1:2], all = weighted(), power1 = weighted(idp = 1), power3 = weighted(idp = 3), power7.5 = weighted(idp = 7.5),
  nearest8 = weighted(nmax = 8), radius = weighted(maxdist = 150, nmin = 3), sector = weighted(maxdist = 400, omax = 2),
  in3d = weighted(axes = c("x", "y", "z")), nearest = weighted(nmax = 1), saga_sibson = saga(3)
), "maps.csv")

model <- vgm(9, "Sph", 500, 0.5)
left_out <- function(formula, ...) {
  k <- krige.cv(formula, located(wells), ..., verbose = FALSE, debug.level = 0)
  data.frame(estimate = k$var1.pred, error = sqrt(k$var1.var))
}
save(list(
  ordinary = left_out(value ~ 1, model), local = left_out(value ~ 1, model, nmax = 10),
  simple = left_out(value ~ 1, model, beta = 21), universal = left_out(value ~ x + y, model),
  idw = left_out(value ~ 1), idw_local = left_out(value ~ 1, nmax = 8, set = list(idp = 3))
), "left_out.csv")
