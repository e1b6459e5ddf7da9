# Fits Barro Colorado's trees to height and slope with spatstat, and draws an envelope of L from the fit.
# With a folder in place of the function, it only writes those data there for nearstat.
# Usage: Rscript fit.R Lest|Linhom|FOLDER
suppressMessages(library(spatstat))
argument <- commandArgs(TRUE)[1]
if (argument %in% c("Lest", "Linhom")) {
  fit <- ppm(bei ~ elev + grad, data = bei.extra)
  settings <- list(correction = "isotropic", r = seq(0, 50, length.out = 257), nsim = 999, verbose = FALSE)
  # This is the quickest form of Linhom, since the density is not estimated again for each simulation.
  if (argument == "Linhom") settings$lambda <- predict(fit)
  band <- do.call(envelope, c(list(fit, argument), settings))
  cat(coef(fit)[-1], "\n")
} else {
  write.csv(as.data.frame(bei), file.path(argument, "bei.csv"), row.names = FALSE)
  for (name in names(bei.extra)) {
    cells <- as.data.frame(bei.extra[[name]])
    text <- file.path(argument, paste0(name, ".xyz"))
    write.table(cells[order(-cells$y, cells$x), ], text, row.names = FALSE, col.names = FALSE)
    system2("gdal_translate", c("-q", shQuote(text), shQuote(file.path(argument, paste0(name, ".tif")))))
  }
}
