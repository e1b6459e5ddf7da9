//! Holds our conditions to GDAL's, on the same file.

use proptest::prelude::*;
use serde_json::json;

use crate::geometry::window::tests::seeded;
use crate::io::read::{self, gdal};
use crate::io::reader::{Reader, Request, Role};
use crate::io::source::Source;

const CONDITIONS: &str = r#"
    s = 'OAK'; s <> 'oak'; s > 'OAK'; "s" = 'oak'; s = 'it''s'; s = 'it\'s'; s IN ('OAK', 'ash');
    s LIKE 'oak'; s LIKE '%a%_'; s ILIKE 'O%'; s LIKE '%!_1' ESCAPE '!'; s LIKE '_ak%';
    n = '1'; r = '1.5'; n IN ('1', '2'); n IN (-1, 7); n = 1.0; n != 1; -n < -1; n BETWEEN 1 AND 2;
    n / 2 = 1; n % 2 = 1; r % 2 = 0; n / 0 > 5; n * r - 1 > 0; b; b = 0; FID = 1; 1 = 1;
    n IS NULL; s IS NOT NULL; n + 1 IS NULL; NOT (n IS NULL OR r IS NULL); n = NULL;
    CAST(c AS integer) > 8; CAST(c AS float) > 8; CAST(n AS character(5)) = '1';
    CAST(r AS integer) = 1; CAST(d AS character) = '2024/05/01'; SUBSTR(s, 1, 1) = 'o';
    SUBSTR(s, -2) = 'ak'; CONCAT(s, 'x') = 'oakx'; s + 'x' = 'oakx'; date = 1; user = 1; year = 1;
    position = 1; end = 1; case = 1; value = 1; interval = 1; array = 1"#;
/// These are tried alone, since a null date makes GDAL 3.6 give up the whole of a condition.
const DATES: &str = r#"
    d = '2024-05-01'; d = '2024/05/01'; d >= '2024-5-1'; d IN ('2024/05/01');
    d BETWEEN '2024-01-01' AND '2024-05-01'; t > '2024-05-01T12:00:00'; t = '2024-05-02'"#;
const MISTAKES: &str =
    r#"n = 'x'; c = 12; c IN (12); s = "oak"; n LIKE '1'; d > 20240101; n = ; n = 1 2"#;

/// The ids that a condition selects by our reader and by GDAL's, or `None` where it is refused.
fn selected(condition: &str) -> [Option<Vec<i64>>; 2] {
    let mut rows = [
        json!({"n": 1, "s": "Oak", "r": 1.5, "d": "2024-05-01", "t": "2024-05-01T12:00:00", "b": true, "c": "12"}),
        json!({"n": 2, "s": "oak", "r": 2, "d": "2024-06-01", "t": "2024-05-02T00:00:00Z", "b": false, "c": "7"}),
        json!({"n": null}),
        json!({"n": 7, "s": "Élm_1", "r": -1, "d": "2023-06-01", "t": "2024-05-01T12:00:00.5", "c": "x"}),
        json!({"n": -1, "s": "it's"}),
    ];
    for keyword in "date user year position end case value interval array".split(' ') {
        rows[1][keyword] = json!(1);
    }
    let features = rows.map(|row| json!({"type": "Feature", "properties": row, "geometry": null}));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rows.geojson");
    std::fs::write(
        &path,
        json!({"type": "FeatureCollection", "features": features}).to_string(),
    )
    .unwrap();

    let source = Source::parse(&path)
        .unwrap()
        .with("subset", condition)
        .unwrap();
    let request = Request::new(source, Role::Points).unwrap();
    let readers = [
        read::open(&request).map(|opened| opened.reader),
        gdal::open(&path, &request),
    ];
    readers.map(|reader| ids(&*reader.ok()?))
}

fn ids(reader: &dyn Reader) -> Option<Vec<i64>> {
    let mut ids = Vec::new();
    let outcome = reader.scan(false, &mut |feature| {
        ids.push(feature.id);
        Ok(())
    });
    outcome.ok().map(|()| ids)
}

#[test]
fn each_condition_selects_what_it_does_in_gdal() {
    for condition in CONDITIONS.split(';').chain(DATES.split(';')) {
        let [ours, theirs] = selected(condition);
        assert!(
            ours.is_some() && ours == theirs,
            "{condition}: {ours:?} against {theirs:?}"
        );
    }
    for mistake in MISTAKES.split(';') {
        assert_eq!(selected(mistake), [None, None], "{mistake}");
    }
}

#[test]
fn a_null_meets_no_condition_and_an_unreadable_date_is_refused() {
    for (condition, wanted) in [
        ("NOT n = 1", vec![1, 3, 4]),
        ("n NOT IN (1, 2)", vec![3, 4]),
        ("n NOT IN (1, NULL)", vec![]),
        ("n NOT BETWEEN 1 AND 2", vec![3, 4]),
        ("s NOT LIKE '%k'", vec![3, 4]),
        ("NOT (r > 0 AND n > 0)", vec![3, 4]),
        ("NOT (r > 1.7 OR n > 5)", vec![0]),
    ] {
        assert_eq!(selected(condition)[0], Some(wanted), "{condition}");
    }
    for condition in [
        "d > '01/05/2024'",
        "d > '2024'",
        "CAST(c AS date) > '2024-01-01'",
    ] {
        assert_eq!(selected(condition)[0], None, "{condition}");
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn so_do_conditions_joined(
        parts in prop::sample::subsequence(CONDITIONS.split(';').collect::<Vec<_>>(), 3),
    ) {
        let [ours, theirs] = selected(&format!("{} OR {} AND {}", parts[0], parts[1], parts[2]));
        prop_assert_eq!(ours, theirs);
    }
}
