//! The graph of a map that is whole.
//!
//! On the equator, 0.001° is 6,371,009 m × π / 180,000 = 111.19508 m, and the diagonal of that square is 157.2536 m.

use super::*;

fn timed(network: Network) -> ReadOptions {
    ReadOptions { weight: Some("time".into()), ..super::network(network) }
}

#[test]
fn xml_and_pbf_give_the_streets_between_junctions_in_metres() {
    for content in [VILLAGE.as_bytes(), VILLAGE_PBF] {
        let drive = read(content, &ReadOptions::default()).unwrap();
        assert_eq!(edges(&drive), "1>3:222.39 3>1:222.39 3>4:222.39 4>3:222.39");
        assert!(drive.notes.iter().any(|note| note.starts_with("turn restrictions are not used")));
        let walk = read(content, &network(Network::Walk)).unwrap();
        assert_eq!(edges(&walk), "1-3:222.39 3-4:222.39 4-6:111.195");
    }
}

#[test]
fn a_piece_has_its_shape_and_the_tags_of_all_its_ways() {
    let options = ReadOptions { keep_attributes: true, ..timed(Network::Drive) };
    let input = read(VILLAGE, &options).unwrap();
    assert_eq!(input.streets, read(VILLAGE_PBF, &options).unwrap().streets);
    assert_eq!(input.coordinates.unwrap(), [Some([0.0, 0.0]), Some([0.002, 0.0]), Some([0.004, 0.0])]);

    let streets = input.streets.unwrap();
    let column = |name: &str| {
        let attribute = streets.attributes.iter().find(|attribute| attribute.name == name).unwrap();
        attribute.values.iter().map(|value| value.as_deref().unwrap_or("-")).collect::<Vec<_>>()
    };
    assert_eq!(column("osmid"), ["11; 12", "12", "13"]);
    assert_eq!(column("name"), ["High Street", "High Street", "Mill & Forge Lane"]);
    assert_eq!(column("highway"), ["residential; primary", "primary", "tertiary"]);
    assert_eq!(column("maxspeed"), ["20", "20", "-"]);
    assert_eq!(column("oneway"), ["false", "false", "true"]);
    assert_eq!(column("travel_time"), ["33.359", "40.03", "28.306"]);
    assert_eq!(streets.line(&streets.pieces[2]), [[0.002, 0.0], [0.003, 0.001], [0.004, 0.0]]);
    assert_eq!(streets.pieces[2].millimetres, 314_507);
    // Eastwards, the lane is quicker than High Street.
    let edges: Vec<_> = streets.pieces.iter().map(|piece| piece.edges).collect();
    assert_eq!(edges, [[Some(0), Some(1)], [None, Some(3)], [Some(2), None]]);
    assert_eq!(streets.attribution.unwrap(), "© OpenStreetMap contributors");
}

#[test]
fn each_way_takes_its_own_time_in_each_direction() {
    // From 1 to 3: a step at 30 km/h and one at 20. Back: one at 40 and one at 30.
    let edges_for = |network| edges(&read(VILLAGE, &timed(network)).unwrap());
    assert_eq!(edges_for(Network::Drive), "1>3:33.359 3>1:23.351 3>4:28.306 4>3:20.015");
    assert_eq!(edges_for(Network::Bike), "1>3:53.374 3>1:53.374 3>4:53.374 4>3:53.374");
    assert_eq!(edges_for(Network::Walk), "1-3:160.121 3-4:160.121 4-6:80.06");
}

#[test]
fn a_file_of_speeds_replaces_the_table_and_not_the_maxspeed() {
    let with_speeds = |rows: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, rows).unwrap();
        read(VILLAGE, &ReadOptions { speeds: Some(file.path().into()), ..timed(Network::Drive) })
    };
    let input = with_speeds("highway,km/h\nresidential,10\nprimary,99\ndefault,80\nresidental,5\n").unwrap();
    assert_eq!(edges(&input), "1>3:60.045 3>1:50.038 3>4:14.153 4>3:20.015");
    assert_eq!(input.warnings, ["`speeds` names \"residental\", which is not a usual value of highway"]);
    let refusals = [
        ("primary,50\ntrunk,0\n", "line 2: the speed of \"trunk\" must be from 0.1 to 1000"),
        ("primary,50\nprimary,60\n", "line 2: \"primary\" has a speed already"),
        ("highway,mph\nprimary,30\n", "the speeds are in mph"),
    ];
    for (rows, expected) in refusals {
        let refusal = with_speeds(rows).unwrap_err().to_string();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn a_weight_that_a_map_lacks_is_refused() {
    let options = ReadOptions { weight: Some("lanes".into()), ..ReadOptions::default() };
    assert!(read(VILLAGE, &options).unwrap_err().to_string().contains("`weight=time`"));
}

#[test]
fn each_network_takes_its_own_ways() {
    // Whether it is for drive, walk, bike and all.
    let cases = [
        ("highway=motorway_link", [true, false, false, true]),
        ("highway=service", [false, true, true, true]),
        ("highway=steps", [false, true, false, true]),
        ("highway=cycleway", [false, false, true, true]),
        ("access=private", [false, false, false, true]),
        ("sidewalk:left=separate", [true, false, true, true]),
        ("motorcar=unknown", [false, true, true, true]),
        ("area=yes", [false; 4]),
        ("highway=proposed", [false; 4]),
    ];
    for (tag, expected) in cases {
        let xml = map(&["1 2", &format!("2 3 {tag}")]);
        let has_way = |kind| read(&xml, &network(kind)).unwrap().graph.find("3").is_some();
        assert_eq!([Network::Drive, Network::Walk, Network::Bike, Network::All].map(has_way), expected, "{tag}");
    }
}

#[test]
fn a_node_stays_where_the_direction_changes() {
    assert_eq!(links(&map(&["1 2 3", "3 4 4 5 oneway=yes", "6 5 oneway=-1"])), "1>3 3>1 3>6");
    assert_eq!(links(&map(&["1 2 3 4 1 junction=roundabout oneway=no", "1 5", "3 6"])), "1>3 3>1 1>5 5>1 3>6 6>3");
}

#[test]
fn a_ring_by_itself_goes_and_one_on_a_street_is_a_loop() {
    let input = read(map(&["1 2 3 1", "4 5", "5 6 7 5"]), &ReadOptions::default()).unwrap();
    assert_eq!((input.graph.node_count(), input.graph.self_loops), (2, 1));
    assert!(input.notes.iter().any(|note| note.starts_with("dropped 1 ring")));
    assert!(refusal(map(&["1 2 3 1"])).contains("closed rings"));
}

#[test]
fn a_way_is_cut_where_a_node_is_missing() {
    let xml = map(&["1 2 100 3 101 4 5 6"]);
    assert_eq!(links(&xml), "1>2 2>1 4>6 6>4");
    let input = read(&xml, &ReadOptions::default()).unwrap();
    assert_eq!(input.graph.node_count(), 4);
    assert!(input.notes.contains(&"cut 1 way where the file lacks a node".into()));
}

#[test]
fn an_editors_new_objects_count_and_its_deleted_ones_do_not() {
    let xml = map(&["-1 -2 3 4", "3 5"]).replace("<way id='1'", "<way id='-1' action='delete'");
    assert_eq!(links(&xml.replace("<node id='4'", "<node visible='false' id='4'")), "-1>3 3>-1");
}

#[test]
fn the_order_of_objects_and_repeats_of_them_change_nothing() {
    let xml = map(&["1 2 3", "3 4 oneway=yes"]);
    let (nodes, ways) = xml["<osm>".len()..xml.find("</osm>").unwrap()].split_at(xml.find("<way").unwrap() - 5);
    assert_eq!(links(&format!("<osm>{ways}{nodes}{ways}{nodes}</osm>")), "1>3 3>1 3>4");
}

#[test]
fn objects_inside_comments_are_not_read() {
    let hidden = "<way id='9'><nd ref='2'/><nd ref='5'/><tag k='highway' v='primary'/></way>".repeat(20);
    let xml = map(&["1 2 3"]).replace("</osm>", &format!("<!-- {hidden} --><note><![CDATA[{hidden}]]></note></osm>"));
    assert_eq!(links(&xml), "1>3 3>1");
}

#[test]
fn a_way_may_hold_the_places_of_its_nodes() {
    let way = "<nd ref='1' lat='0' lon='0'/><nd ref='2' lat='0' lon='0.001'/><tag k='highway' v='path'/>";
    let input = read(format!("<osm><way id='1'>{way}</way></osm>"), &network(Network::Walk)).unwrap();
    assert_eq!(edges(&input), "1-2:111.195");
}
