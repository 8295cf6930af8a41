//! GraphML, GEXF and GML.

use polyshift_graph::Symmetrize;
use polyshift_io::ErrorKind::*;
use polyshift_io::{ColumnUse, Distances, ReadOptions, read_array, read_graph, read_signal};

use crate::{csv, edges, file, refused};

pub(crate) const GRAPHML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="a" for="node" attr.name="name"/>
  <key id="b" for="edge" attr.name="weight"><default>2</default></key>
  <key id="c" for="edge" attr.name="length"/>
  <graph edgedefault="undirected">
    <edge source="n0" target="n1"><data key="b"> 0.5 </data><data key="c">4</data></edge>
    <node id="n0"><data key="a">Z&#252;rich</data></node>
    <node id="n1"><data key="a">A &amp; B</data></node>
    <node id="n2"><data key="a"><![CDATA[Chur]]></data></node>
    <node id="n3"><data key="a">Lone</data></node>
    <edge source="n2" target="n1"><data key="c">8</data></edge>
  </graph>
</graphml>
"#;
pub(crate) const GEXF: &str = r#"<gexf version="1.3"><graph defaultedgetype="undirected">
<attributes class="node"><attribute id="0" title="size"/></attributes>
<attributes class="edge"><attribute id="0" title="length"><default>8</default></attribute></attributes>
<nodes><node id="0" label="Zürich"/><node id="1" label="A &amp; B"/><node id="2" label="Chur"/>
<node id="3" label="Lone"><attvalues><attvalue for="0" value="7"/></attvalues></node></nodes>
<edges><edge source="0" target="1" weight="0.5"><attvalues><attvalue for="0" value="4"/></attvalues></edge>
<edge source="2" target="1" weight="2"/></edges>
</graph></gexf>
"#;
pub(crate) const GML: &str = r#"Creator "a [test]"
# A comment.
graph
[
  node [ id 0 label "Z&#252;rich" graphics [ id 9 x 1.0 ] ]
  node [ id 1 label "A &amp; B" ] node [ id 2 label "Chur" ] node [ id 3 label "Lone" ]
  edge [ source 0 target 1 value 5.E-1 length 4 ]
  edge [ source 2 target 1 value 2 length 8 ]
]
"#;

#[test]
fn the_three_formats_give_one_graph() {
    let new = ReadOptions::new;
    for text in [GRAPHML, GEXF, GML] {
        let path = file("txt", text);
        let graph = read_graph(&path).unwrap();
        assert_eq!((edges(&graph).as_str(), graph.component_count().unwrap()), ("Zürich-A & B:0.5 A & B-Chur:2", 2));
        assert_eq!(graph.reading().columns(ColumnUse::Ignored), ["length"]);
        // A file that says it is undirected has no missing direction to halve.
        assert_eq!(new().symmetrize(Symmetrize::Mean).read_graph(&path).unwrap().matrix(), graph.matrix());
        assert_eq!(new().distances(Distances::Inverse).read_graph(&path).unwrap().graph().unwrap().degrees()[0], 0.25);
        assert_eq!(
            new().columns(["source", "target", "length"]).read_graph(&path).unwrap().graph().unwrap().degrees()[0],
            4.0
        );
        refused(read_array(&path), Unsupported, &["only as a graph"]);
        for cut in (20..text.len() - 1).filter(|&cut| text.is_char_boundary(cut)).step_by(7) {
            assert!(read_graph(file(if text == GML { "gml" } else { "xml" }, &text[..cut])).is_err(), "{cut}");
        }
    }
    let by_id = read_signal(csv("id,v\n3,4.5\n0,1.5\n1,2.5\n2,3.5\n"), &mut [read_graph(file("gml", GML)).unwrap()]);
    assert_eq!(by_id.unwrap().real().unwrap(), [1.5, 2.5, 3.5, 4.5]);
}

#[test]
fn numbered_vertices_ascend_and_arcs_need_a_rule() {
    let path = file("gml", "graph [ directed 1 node [ id 10 ] node [ id 9 ] edge [ source 10 target 9 ] ]");
    assert_eq!(ReadOptions::new().directed(true).read_graph(&path).unwrap().matrix().columns(), [0]);
    refused(read_graph(&path), NotSymmetric, &["(10, 9)", "--symmetrize"]);
    assert_eq!(edges(&ReadOptions::new().symmetrize(Symmetrize::Mean).read_graph(&path).unwrap()), "9-10:0.5");
    refused(read_graph(file("xml", GRAPHML.replace("\"undirected", "\"directed"))), NotSymmetric, &[]);
    refused(read_graph(file("xml", GEXF.replace("\"undirected", "\"directed"))), NotSymmetric, &[]);
}

#[test]
fn faults_have_their_line() {
    refused(read_graph(file("xml", GRAPHML.replace("source=\"n2", "source=\"n7"))), Malformed, &["line 12", "n7"]);
    refused(read_graph(file("xml", GRAPHML.replace(" 0.5 ", "0,5"))), NotFinite, &["line 7", "0,5"]);
    refused(read_graph(file("gml", GML.replace("id 3", "id 2"))), Labels, &["line 6", "twice"]);
}

#[test]
fn entities_are_not_expanded_and_nesting_is_bounded() {
    let declared =
        "<!DOCTYPE graphml [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\"><!ENTITY c SYSTEM \"absent.txt\">]>\n<graphml ";
    let text = GRAPHML.replace("<graphml ", declared);
    assert_eq!(read_graph(file("xml", &text)).unwrap().vertices(), 4);
    for entity in ["&b;", "&c;"] {
        refused(read_graph(file("xml", text.replace("Lone", entity))), Unsupported, &["entity"]);
        refused(read_graph(file("xml", text.replace("n3", entity))), Malformed, &["entity"]);
    }
    refused(read_graph(file("xml", format!("<graphml>{}", "<a>".repeat(100_000)))), TooLarge, &["64 levels"]);
    refused(read_graph(file("gml", "graph [ ".repeat(100_000))), TooLarge, &["64 levels"]);
}
