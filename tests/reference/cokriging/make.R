# Writes the CSV files beside it: seeded samples and targets, and gstat's ordinary cokriging. Run `Rscript make.R` here.
suppressMessages({library(sp); library(gstat)})
set.seed(11)

place <- function(n) round(data.frame(x = runif(n, 0, 2000), y = runif(n, 0, 1500), z = runif(n, -300, 0)), 2)
attribute <- function(p) 50 + 9 * sin(p$x / 300) + 7 * cos(p$y / 250)
wells <- place(30)
others <- rbind(wells[1:20, ], place(50))
wells$value <- round(40 - 0.4 * attribute(wells) + rnorm(30), 3)
others$other <- round(attribute(others) + rnorm(70, sd = 2), 3)
targets <- rbind(wells[c(3, 25), 1:3], others[40, 1:3], place(7))
write.csv(wells, "wells.csv", row.names = FALSE)
write.csv(others, "secondary.csv", row.names = FALSE)
write.csv(targets, "targets.csv", row.names = FALSE)

# Each model is its text, then gstat's primary, secondary and cross variogram.
nested <- function(nugget, long, short, flat = FALSE) {
  anis <- if (flat) list(c(30, 0, 0, 0.5, 0.2), c(0, 0, 0, 1, 0.1)) else list(c(30, 0.5), c(0, 1))
  vgm(short, "Exp", 100, anis = anis[[2]], add.to = vgm(long, "Sph", 900, nugget, anis = anis[[1]]))
}
text <- function(form, ...) paste(sapply(list(...), function(s) sprintf(form, s[1], s[2], s[3])), collapse = "; ")
sills <- list(c(1, 8, 2), c(4, 50, 10), c(0.5, -17, -3))
form <- "nugget(%g) + spherical(sill=%g, range=900, minor=450, azimuth=30%%s) + exponential(sill=%g, range=300%%s)"
models <- list(
  plain = list("spherical(sill=8, range=700); spherical(sill=50, range=700); spherical(sill=14, range=700)",
               vgm(8, "Sph", 700), vgm(50, "Sph", 700), vgm(14, "Sph", 700)),
  nested = c(gsub("%s", "", do.call(text, c(form, sills))), lapply(sills, function(s) nested(s[1], s[2], s[3]))),
  layered = c(gsub("range=300%s", "range=300, vertical=30", gsub("=30%s", "=30, vertical=180", do.call(text, c(form, sills)))),
              lapply(sills, function(s) nested(s[1], s[2], s[3], TRUE)))
)

spatial <- function(p, dim) SpatialPointsDataFrame(p[c("x", "y", "z")[1:dim]], p)
system <- function(m, first, second, dim, nearest = Inf, radius = Inf) {
  g <- gstat(NULL, "a", value ~ 1, spatial(first, dim), model = m[[2]], nmax = nearest, maxdist = radius)
  g <- gstat(g, "b", other ~ 1, spatial(second, dim), model = m[[3]], nmax = nearest, maxdist = radius)
  gstat(g, c("a", "b"), model = m[[4]])
}
cokrige <- function(g, at, dim) as.data.frame(predict(g, spatial(at, dim), debug.level = 0))[c("a.pred", "a.var")]

expected <- NULL
add <- function(case, model, found, dim = 2, nearest = NA, radius = NA) {
  expected <<- rbind(expected, data.frame(case, model = models[[model]][[1]], dim, nearest, radius,
                                          estimate = sprintf("%.15g", found[[1]]), variance = sprintf("%.15g", found[[2]])))
}
for (name in c("plain", "nested")) add(name, name, cokrige(system(models[[name]], wells, others, 2), targets, 2))
add("3D", "layered", cokrige(system(models$layered, wells, others, 3), targets, 3), dim = 3)
add("nearest", "nested", cokrige(system(models$nested, wells, others, 2, 8), targets, 2), nearest = 8)
add("radius", "plain", cokrige(system(models$plain, wells, others, 2, radius = 600), targets, 2), radius = 600)
for (nearest in c(Inf, 8)) {
  found <- gstat.cv(system(models$nested, wells, others, 2, nearest), verbose = FALSE, debug.level = 0)
  add(paste("left out", nearest), "nested", as.data.frame(found)[1:2], nearest = ifelse(nearest < Inf, nearest, NA))
}
# A raster that is bilinear, so that reading it is exact: its values at the wells, and at one target at a time.
raster <- function(p) transform(p, other = 30 + x / 64 + y / 128 - x * y / 65536)
add("raster", "nested", do.call(rbind, lapply(seq_len(nrow(targets)), function(i) {
  cokrige(system(models$nested, wells, raster(unique(rbind(wells[1:3], targets[i, ]))), 2), targets[i, ], 2)
})))
write.csv(expected, "expected.csv", row.names = FALSE, quote = 2)

both <- spatial(cbind(wells[1:20, ], other = others$other[1:20]), 2)
v <- variogram(gstat(gstat(NULL, "a", value ~ 1, both), "b", other ~ 1, both), width = 200, cutoff = 1200, alpha = c(0, 90), tol.hor = 45)
write.csv(v[c("id", "dir.hor", "np", "dist", "gamma")], "variograms.csv", row.names = FALSE)
