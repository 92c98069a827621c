# Writes the CSV files beside it: seeded wells and targets, and what gstat makes of them. Run `Rscript make.R` here.
suppressMessages({library(sp); library(gstat)})
set.seed(7)

place <- function(n, margin) {
  p <- data.frame(x = runif(n, -margin, 2000 + margin), y = runif(n, -margin, 1500 + margin), z = runif(n, -300, 0))
  p <- round(p, 2)
  p$drift <- sin(p$x / 700) + cos(p$y / 400)
  p
}
wells <- place(130, 0)
wells$value <- round(20 + 4 * wells$drift + wells$x / 500 + wells$z / 100 + rnorm(130), 3)
targets <- place(10, 150)
targets[1, ] <- wells[5, 1:4]
write.csv(wells[c("x", "y", "z", "value")], "wells.csv", row.names = FALSE)
write.csv(targets[c("x", "y", "z")], "targets.csv", row.names = FALSE)

matern <- function(nu) uniroot(function(x) 2^(1 - nu) / gamma(nu) * x^nu * besselK(x, nu) - 0.05, c(0.1, 20), tol = 1e-15)$root
models <- list(
  spherical = list("nugget(1) + spherical(sill=8, range=700)", vgm(8, "Sph", 700, 1)),
  short = list("spherical(sill=8, range=250)", vgm(8, "Sph", 250)),
  exponential = list("exponential(sill=8, range=900)", vgm(8, "Exp", 300)),
  gaussian = list("nugget(0.5) + gaussian(sill=8, range=600)", vgm(8, "Gau", 600 / sqrt(3), 0.5)),
  matern = list("nugget(0.5) + matern(sill=8, range=800, nu=1.2)", vgm(8, "Mat", 800 / matern(1.2), 0.5, kappa = 1.2)),
  matern1 = list("nugget(0.5) + matern(sill=8, range=800, nu=1)", vgm(8, "Mat", 800 / matern(1), 0.5, kappa = 1)),
  matern15 = list("nugget(0.5) + matern(sill=8, range=800, nu=1.5)", vgm(8, "Mat", 800 / matern(1.5), 0.5, kappa = 1.5)),
  matern25 = list("nugget(0.5) + matern(sill=8, range=800, nu=2.5)", vgm(8, "Mat", 800 / matern(2.5), 0.5, kappa = 2.5)),
  linear = list("nugget(1) + linear(slope=0.01)", vgm(0.01, "Lin", 0, 1)),
  power = list("power(slope=0.001, exponent=1.5)", vgm(0.001, "Pow", 1.5)),
  mixed = list("spherical(sill=3, range=400) + linear(slope=0.004)", vgm(0.004, "Lin", 0, add.to = vgm(3, "Sph", 400))),
  hole = list("nugget(1) + hole(sill=8, range=400)", vgm(8, "Wav", 400, 1)),
  cyclic = list("nugget(5) + cyclic(sill=0.1, period=900)", vgm(0.1, "Per", 900, 5)),
  indicator = list("nugget(0.05) + spherical(sill=0.2, range=800)", vgm(0.2, "Sph", 800, 0.05)),
  nugget = list("nugget(3)", vgm(3, "Nug", 0)),
  nested = list(
    "nugget(0.5) + spherical(sill=5, range=900, minor=450, azimuth=30) + exponential(sill=3, range=3000, minor=750, azimuth=110)",
    vgm(3, "Exp", 1000, anis = c(110, 0.25), add.to = vgm(5, "Sph", 900, 0.5, anis = c(30, 0.5)))
  ),
  # gstat's dip rises along the azimuth, and Krigwell's descends.
  dipping = list(
    paste("nugget(0.5) + spherical(sill=5, range=1200, minor=600, vertical=150, azimuth=40, dip=20, rake=15)",
          "+ exponential(sill=3, range=3000, minor=3000, vertical=375)"),
    vgm(3, "Exp", 1000, anis = c(0, 0, 0, 1, 0.125), add.to = vgm(5, "Sph", 1200, 0.5, anis = c(40, 340, 15, 0.5, 0.125)))
  )
)

cases <- NULL
expected <- NULL
add <- function(model, dim = 2, nearest = 0, radius = NA, least = 1, sector = NA, mean = NA, trend = 0, drift = FALSE,
                block = NA, points = 4, left_out = FALSE, cutoff = NA, notched = FALSE) {
  if (!is.na(cutoff)) wells$value <- as.numeric(wells$value <= cutoff)
  axes <- c("x", "y", "z")[1:dim]
  located <- function(table) {
    table$u <- table$x / 1000; table$v <- table$y / 1000; table$w <- table$z / 1000
    coordinates(table) <- axes
    table
  }
  terms <- c("1", if (trend) c("u", "v", "w")[1:dim], if (trend == 2) c("I(u^2)", "I(v^2)", "I(u*v)"), if (drift) "drift")
  settings <- list(
    reformulate(terms, "value"), located(wells), model = models[[model]][[2]], debug.level = 0,
    nmax = if (nearest) nearest else Inf, maxdist = if (is.na(radius)) Inf else radius, nmin = if (is.na(radius)) 0 else least
  )
  if (!is.na(sector)) settings$omax <- sector
  if (!is.na(mean)) settings$beta <- mean
  if (!is.na(block)) {
    steps <- ((1:points) - 0.5) / points - 0.5
    settings$block <- expand.grid(list(x = steps * block, y = steps * block, z = steps * block / 10)[1:dim])
  }
  if (notched) {  # 640 m by 512 m to the north-east of the target, less a corner of 256 m
    settings$block <- subset(expand.grid(x = seq(4, 640, 8), y = seq(4, 512, 8)), x > 256 | y > 256)
  }
  k <- if (left_out) do.call(krige.cv, c(settings, verbose = FALSE))[1:10, ] else do.call(krige, c(settings, newdata = located(targets)))
  given <- as.list(match.call())[-(1:2)]
  name <- paste(c(model, if (length(given)) paste0(names(given), "=", given)), collapse = " ")
  cases <<- rbind(cases, data.frame(
    name, model = models[[model]][[1]], dim, nearest, radius, least, sector, mean, trend, drift, block, points, left_out,
    cutoff, notched
  ))
  expected <<- rbind(expected, data.frame(case = nrow(cases), estimate = k$var1.pred, variance = k$var1.var))
}

for (model in setdiff(names(models), c("dipping", "indicator"))) {
  add(model)
  add(model, nearest = 12)
}
for (model in c("spherical", "nested", "linear")) {
  add(model, block = 200)
  add(model, block = 200, nearest = 16)
  add(model, trend = 1)
  add(model, trend = 2, nearest = 20)
  add(model, drift = TRUE)
  add(model, drift = TRUE, trend = 1, nearest = 15)
  add(model, left_out = TRUE)
  add(model, left_out = TRUE, nearest = 10)
  add(model, left_out = TRUE, trend = 1, drift = TRUE)
}
add("short", block = 200)
add("spherical", block = 500, points = 64)
add("spherical", trend = 1, block = 200)
add("spherical", trend = 2)
add("spherical", mean = 21)
add("nested", mean = 21, nearest = 8)
add("nested", mean = 21, block = 200)
add("spherical", mean = 21, left_out = TRUE)
add("spherical", nearest = 100)
add("power", nearest = 100, trend = 1)
add("spherical", radius = 400)
add("linear", radius = 400)
add("spherical", radius = 1500)
add("spherical", radius = 300, least = 7, nearest = 9)
# Not with `nearest` too: gstat then keeps wells in an order of its own, and not the nearest.
add("spherical", radius = 900, sector = 2)
add("indicator", cutoff = 22)
add("indicator", cutoff = 24)
add("indicator", cutoff = 22, nearest = 12)
add("indicator", cutoff = 24, nearest = 12)
add("nested", notched = TRUE)
add("linear", notched = TRUE)
for (model in c("dipping", "spherical", "power")) {
  add(model, dim = 3)
  add(model, dim = 3, nearest = 14)
  add(model, dim = 3, block = 200)
  add(model, dim = 3, block = 200, nearest = 14)
  add(model, dim = 3, trend = 1)
  add(model, dim = 3, left_out = TRUE)
}
add("spherical", drift = TRUE, block = 200)
add("dipping", dim = 3, mean = 21)
add("dipping", dim = 3, radius = 900, sector = 2)

write.csv(cases, "cases.csv", row.names = FALSE, na = "")
write.csv(cbind(expected[1], signif(expected[-1], 13)), "expected.csv", row.names = FALSE, na = "")
