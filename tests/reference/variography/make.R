# Writes wells.csv, variograms.csv and structures.csv from gstat. Run it in this folder: Rscript make.R
suppressMessages({library(sp); library(gstat)})
set.seed(3)
n <- 150
wells <- data.frame(x=round(runif(n, 0, 1000), 2), y=round(runif(n, 0, 800), 2), z=round(runif(n, 0, 400), 2))
wells$v <- with(wells, signif(exp(sin(x / 150) + y / 800 + cos(z / 90) / 2 + rnorm(n, 0, 0.3)), 6))
write.csv(wells, "wells.csv", row.names=FALSE)
save <- function(table, name) write.csv(format(table, digits=15, trim=TRUE), name, row.names=FALSE, quote=FALSE)

found <- NULL
keep <- function(case, v) found <<- rbind(found, data.frame(case, azimuth=v$dir.hor, distance=v$dist, gamma=v$gamma, pairs=v$np))
flat <- function(formula=v ~ 1, ...) variogram(formula, ~x + y, wells, width=60, cutoff=480, ...)
solid <- function(data=wells, ...) variogram(v ~ 1, ~x + y + z, data, width=60, cutoff=480, ...)
keep("plain", flat())
keep("directional", flat(alpha=c(0, 45, 90, 135), tol.hor=22.5))
keep("overlapping", flat(alpha=c(20, 70), tol.hor=40))
keep("cressie", flat(cressie=TRUE))
keep("cressie_directional", flat(cressie=TRUE, alpha=110, tol.hor=30))
keep("log", flat(log(v) ~ 1))
keep("normal_score", flat(qnorm((rank(v) - 0.5) / n) ~ 1))
keep("indicator", flat(I(v <= 1.5) ~ 1))
keep("linear", flat(v ~ x + y))
keep("quadratic", flat(v ~ x + y + I(x^2) + I(x * y) + I(y^2)))
keep("3d", solid())
keep("3d_linear", variogram(v ~ x + y + z, ~x + y + z, wells, width=60, cutoff=480))
keep("3d_horizontal", solid(alpha=c(30, 120), beta=0, tol.hor=25, tol.ver=15))
keep("3d_vertical", solid(alpha=0, beta=90, tol.hor=90, tol.ver=22.5))
# gstat's angle rises, and is taken in the sense in which the rows come, so they are sorted along the azimuth.
along <- wells[order(wells$x * sin(pi / 3) + wells$y * cos(pi / 3)), ]
keep("3d_dipping", solid(along, alpha=60, beta=330, tol.hor=30, tol.ver=20))

# gstat has neither a bandwidth nor overlapping lags, so these select from its cloud of pairs.
cloud <- as.data.frame(variogram(v ~ 1, ~x + y, wells, cutoff=600, cloud=TRUE, alpha=50, tol.hor=35))
aside <- with(cloud, (wells$x[left] - wells$x[right]) * cospi(50 / 180) - (wells$y[left] - wells$y[right]) * sinpi(50 / 180))
classes <- function(case, chosen) for (k in 1:8) with(cloud[chosen(k), ], keep(case, list(dir.hor=50, dist=mean(dist), gamma=mean(gamma), np=length(dist))))
classes("bandwidth", function(k) ceiling(cloud$dist / 60) == k & abs(aside) <= 70)
classes("wide_tolerance", function(k) abs(cloud$dist - 60 * k) <= 45)
classes("narrow_tolerance", function(k) abs(cloud$dist - 60 * k) <= 10)
save(found, "variograms.csv")

h <- c(0.5, 10, 60, 99, 150, 420)
matern <- function(nu) {
  at95 <- uniroot(function(x) variogramLine(vgm(1, "Mat", 1, kappa=nu), dist_vector=x)$gamma - 0.95, c(0.1, 30), tol=1e-14)
  vgm(2, "Mat", 100 / at95$root, kappa=nu)
}
models <- list(
  nugget=vgm(2, "Nug", 0), spherical=vgm(2, "Sph", 100), exponential=vgm(2, "Exp", 100 / 3),
  gaussian=vgm(2, "Gau", 100 / sqrt(3)), matern_0.8=matern(0.8), matern_1.5=matern(1.5), matern_2.5=matern(2.5),
  linear=vgm(2, "Lin", 0), power=vgm(2, "Pow", 1.3), hole=vgm(2, "Wav", 100), cyclic=vgm(2, "Per", 100),
  paddington=vgm(0.5, "Per", 70, add.to=vgm(2, "Sph", 100)),
  nested=vgm(2, "Sph", 300, 0.1, anis=c(30, 0.4), add.to=vgm(1, "Exp", 200, anis=c(100, 0.5))),
  dipping=vgm(2, "Sph", 500, anis=c(120, 335, 0, 0.5, 0.2)))
direction <- function(name) if (name == "dipping") c(0.48, -0.64, -0.6) else c(0.6, 0.8, 0)
lines <- lapply(names(models), function(name) {
  u <- direction(name)
  data.frame(name, x=h * u[1], y=h * u[2], z=h * u[3], gamma=variogramLine(models[[name]], dist_vector=h, dir=u)$gamma)
})
save(do.call(rbind, lines), "structures.csv")
