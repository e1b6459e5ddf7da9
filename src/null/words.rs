//! How each null is put into words. A stored result has only its [`Null`], so the words hang on that.

use super::Null;

pub(crate) struct Words {
    /// What a baseline of this kind is made of, unless its source says that, and one of its areas.
    pub features: &'static str,
    pub area: &'static str,
    /// What it is called where its file is not named.
    pub name: &'static str,
    /// Whether its file says less than that name does.
    pub goes_by_name: bool,
    /// Whether it is learned from the very points that are tested.
    pub is_learned: bool,
    /// What it takes of its file, where a reader might think otherwise.
    pub takes: &'static str,
    /// One draw from it.
    pub draw: &'static str,
    /// The model of a scan against it, and what a circle holds a share of.
    pub scan: [&'static str; 2],
    /// What it cannot know, which may explain clustering, and a remark on straight distances.
    pub doubt: &'static str,
    pub crow_flies: &'static str,
    /// How it is drawn, with places for its {source}, its {weight} and "{with}" replacement.
    pub sampling: &'static str,
    /// What a feature weighs if no field is named.
    pub weight: &'static str,
}

const USUAL: Words = Words {
    features: "points",
    area: "area",
    name: "baseline",
    goes_by_name: false,
    is_learned: false,
    takes: "",
    draw: "random pattern",
    scan: ["Poisson", "expected points"],
    doubt: "",
    crow_flies: "",
    sampling: "",
    weight: "equal",
};

impl Null {
    pub(crate) fn words(self) -> Words {
        match self {
            Self::Uniform => USUAL,
            Self::Shuffled => Words {
                draw: "shuffle",
                ..USUAL
            },
            Self::Polygons => Words {
                features: "polygons",
                doubt: " People or habitat also cluster within a polygon, which this cannot rule out.",
                sampling: " Simulated points fell in the polygons of {source} in proportion to {weight}, and uniformly within each.",
                weight: "area",
                ..USUAL
            },
            Self::Raster => Words {
                features: "cells",
                area: "cell",
                takes: "counts",
                doubt: " People or habitat also cluster within a cell, which this cannot rule out.",
                sampling: " Simulated points fell in the cells of {source} in proportion to their values.",
                ..USUAL
            },
            Self::Lines => Words {
                features: "lines",
                doubt: " Activity also varies along a line, which this cannot rule out.",
                crow_flies: " Distances are as the crow flies; to measure along the lines, give them as `network`.",
                sampling: " Simulated points fell along the lines of {source} in proportion to {weight}. The observed points were moved to the nearest of them.",
                weight: "length",
                ..USUAL
            },
            Self::Points => Words {
                sampling: " Simulated points were drawn {with} replacement from the points of {source}, with {weight} weights. The observed points were moved to the nearest of them.",
                ..USUAL
            },
            Self::Fitted => Words {
                features: "",
                name: "covariates",
                is_learned: true,
                goes_by_name: true,
                doubt: " A habitat that is not among the covariates may also be the cause.",
                sampling: " Simulated points followed a log-linear Poisson model {source}, with the observed number in each class.",
                ..USUAL
            },
            Self::Trend => Words {
                features: "",
                name: "trend",
                is_learned: true,
                goes_by_name: true,
                doubt: " Habitat may also vary within a square, which this cannot rule out.",
                sampling: " Simulated patterns kept {source}, and were uniform within each.",
                ..USUAL
            },
            Self::Controls => Words {
                features: "controls",
                name: "controls",
                goes_by_name: true,
                scan: ["Bernoulli", "cases and controls"],
                sampling: " Simulated cases were drawn without replacement from the cases and the controls of {source} together (Cuzick and Edwards 1990).",
                ..USUAL
            },
        }
    }
}
