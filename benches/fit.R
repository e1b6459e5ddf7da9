# Fits Barro Colorado's trees to height and slope with spatstat, and draws an envelope of L from the fit.
# With a folder, it only writes those data there for nearstat.
# Usage: Rscript fit.R [FOLDER]
suppressMessages(library(spatstat))
folder <- commandArgs(TRUE)[1]
if (is.na(folder)) {
  fit <- ppm(bei ~ elev + grad, data = bei.extra)
  band <- envelope(fit, Lest, correction = "isotropic", r = seq(0, 50, length.out = 257), nsim = 999, verbose = FALSE)
  cat(coef(fit)[-1], "\n")
} else {
  write.csv(as.data.frame(bei), file.path(folder, "bei.csv"), row.names = FALSE)
  for (name in names(bei.extra)) {
    cells <- as.data.frame(bei.extra[[name]])
    text <- file.path(folder, paste0(name, ".xyz"))
    write.table(cells[order(-cells$y, cells$x), ], text, row.names = FALSE, col.names = FALSE)
    system2("gdal_translate", c("-q", shQuote(text), shQuote(file.path(folder, paste0(name, ".tif")))))
  }
}
