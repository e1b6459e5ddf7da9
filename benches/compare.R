# Compares two arms of images with spatstat, at the distances that nearstat is given.
# Usage: Rscript compare.R TABLE
suppressMessages(library(spatstat))
cells <- read.csv(commandArgs(TRUE)[1])
images <- split(cells, cells$image)
patterns <- lapply(images, function(own) ppp(own$x, own$y, c(0, 1000), c(0, 1000), checkdup = FALSE))
arms <- factor(sapply(images, function(own) own$arm[1]))
test <- studpermu.test(hyperframe(pattern = patterns, arm = arms), pattern ~ arm, rinterval = c(0, 90), nperm = 999)
cat(test$p.value, "\n")
