# gstat's side of cokriging.py: writes each case's data, and the estimates and CPU time of fit.lmc with predict.
suppressMessages({library(sp); library(gstat)})
folder <- commandArgs(TRUE)[1]
is_timed <- length(commandArgs(TRUE)) < 2
data(walker); data(meuse); data(meuse.grid)

# The variograms are of the shared places, since fit.lmc refuses the zero lag that other places bring.
case <- function(name, wells, secondary, targets, range) {
  for (part in c("wells", "secondary", "targets"))
    write.csv(get(part), file.path(folder, paste0(name, ".", part, ".csv")), row.names = FALSE)
  spatial <- function(p) SpatialPointsDataFrame(p[c("x", "y")], p)
  both <- function(second) gstat(gstat(NULL, "a", z ~ 1, spatial(wells)), "b", s ~ 1, spatial(second))
  fitting <- system.time(model <- fit.lmc(variogram(both(wells)), both(secondary), vgm(1, "Sph", range, 1),
                                          correct.diagonal = 1.01))
  mapping <- system.time(found <- predict(model, spatial(targets), debug.level = 0))
  write.csv(data.frame(estimate = found$a.pred, error = sqrt(pmax(found$a.var, 0)), fit = sum(fitting[1:2]),
                       map = sum(mapping[1:2])), file.path(folder, paste0(name, ".gstat.csv")), row.names = FALSE)
}

samples <- with(as.data.frame(walker), data.frame(x = X, y = Y, z = U, s = V))
truth <- with(as.data.frame(walker.exh), data.frame(x = X, y = Y, z = U))
case("Walker Lake", samples[!is.na(samples$z), ], samples, truth[seq(1, 78000, if (is_timed) 1 else 13), ], 30)

set.seed(1)
for (metal in c("lead", "copper", "cadmium")) for (split in 1:10) {
  soil <- data.frame(x = meuse$x, y = meuse$y, z = log(meuse[[metal]]), s = log(meuse$zinc))
  order <- sample(155)
  case(paste("Meuse, zinc at the targets", metal, split, sep = "_"), soil[order[1:50], ], soil, soil[order[-(1:50)], ], 900)
  case(paste("Meuse, no zinc at the targets", metal, split, sep = "_"), soil[order[1:40], ], soil[order[1:115], ],
       soil[order[-(1:115)], ], 900)
}
case("Meuse, its grid", soil[order[1:50], ], soil, data.frame(meuse.grid[c("x", "y")], z = NA), 900)
