use formats::{Snapshot, Space};

use crate::{place, points, sample, track, warns};

fn point_in(crs: &str, [x, y]: [f64; 2]) -> (Space, [f64; 2]) {
    let crs = format!(r#""crs": {{"properties": {{"name": "{crs}"}}}}"#);
    let json = format!(r#"{{{crs}, "type": "Point", "coordinates": [{x}, {y}]}}"#);
    let found = points(json, "").unwrap().0;
    (found.space, [0, 1].map(|axis| (found.positions[0][axis] * 1e4).round() / 1e4))
}

#[test]
fn a_crs_is_looked_up_and_mercator_becomes_degrees() {
    for crs in ["urn:ogc:def:crs:EPSG::7843", "urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:65000"] {
        assert_eq!(point_in(crs, [10.0, 60.0]), (Space::LonLat, [10.0, 60.0]), "{crs}");
    }
    assert_eq!(point_in("EPSG:4647", [10.0, 60.0]).0, Space::Plane);
    for (crs, north) in [("EPSG:3857", 8_399_737.89), ("EPSG:3395", 8_362_698.55)] {
        assert_eq!(point_in(crs, [1_113_194.91, north]), (Space::LonLat, [10.0, 60.0]), "{crs}");
    }
}

#[test]
fn osmnx_and_sumo_say_when_x_and_y_are_degrees() {
    let graph = "<graphml><key id='c' attr.name='crs'/><graph><node id='1'><data key='x'>10</data>\
                 <data key='y'>60</data></node><data key='c'>epsg:4326</data></graph></graphml>";
    let Snapshot::Network(network) = place(graph, "").unwrap().0 else { panic!() };
    assert_eq!(network.layout.unwrap().0, Space::LonLat);
    for (setting, space) in [("True", Space::LonLat), ("1", Space::LonLat), ("0", Space::Plane)] {
        let export = format!(
            "<!-- <fcd-output.geo value=\"{setting}\"/> --><fcd-export><timestep time='0'>\
             <vehicle id='a' x='8' y='52'/></timestep></fcd-export>"
        );
        assert_eq!(track(export, "").unwrap().0.space, space);
    }
}

#[test]
fn only_likely_degrees_in_x_and_y_draw_a_warning() {
    let warned = |table, flags| warns(&points(table, flags).unwrap().1, "lon=X,lat=Y");
    assert!(warned("X,Y\n20.5,70\n21,69\n", ""));
    assert!(!warned("X,Y\n20.5,70\n21,69\n", "columns x=X,y=Y"));
    assert!(!warned("X,Y\n0.5,3\n40,69\n", "") && !warned("X,Y\n200.5,70\n201,69\n", ""));
}

#[test]
fn altitude_counts_if_it_is_asked_for() {
    let table = "lon,lat,alt\n10,50,100\n10,50,350\n";
    assert!((points(table, "columns z=alt").unwrap().0.distance(0, 1) - 250.0).abs() < 1e-6);
    assert!(warns(&points(table, "").unwrap().1, "--columns z=alt"));
    let climb = track("id,t,lon,lat,alt\na,0,10,50,1\na,1,10,50,2\n", "columns z=alt").unwrap().0;
    assert_eq!(crate::fixes(&climb, "a"), [(0.0, [10.0, 50.0, 1.0]), (1.0, [10.0, 50.0, 2.0])]);
}

#[test]
fn a_cell_may_hold_a_whole_position_and_a_polygon_counts_at_its_centre() {
    let parcels = points(sample("parcels.csv"), "").unwrap().0;
    assert_eq!(parcels.positions, [[13.0, 51.0, 0.0], [11.0, 49.5, 0.0]]);
    for table in [
        "name,location\na,\"50.5, 4.25\"\n",
        "name,lon_lat\na,\"(4.25, 50.5)\"\n",
        "name,geom\na,SRID=4326;POINT Z (4.25 50.5 9)\n",
        r#"{"type": "Polygon", "coordinates": [[[4, 50], [4.5, 50], [4.5, 51], [4, 51], [4, 50]]]}"#,
    ] {
        let found = points(table, "").unwrap().0;
        assert_eq!(
            (found.space, found.positions[0]),
            (Space::LonLat, [4.25, 50.5, 0.0]),
            "{table}"
        );
    }
    assert_eq!(points("id,wkt\na,POINT (500 600)\n", "").unwrap().0.space, Space::Plane);
}
