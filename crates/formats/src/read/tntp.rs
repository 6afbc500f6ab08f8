//! TNTP transport networks: `<METADATA>`, a `~` line that names the columns, then one link a line.

use super::collector::{Collector, Edge, Numbering, Way, check_count, no_edges, whole};
use super::remarks::{listed, shown};
use super::table::names;
use super::text::Text;
use betwixt_engine::{Error, Result};

/// The format's own order, for a file that does not name its columns.
const STANDARD: [&str; 10] =
    ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];

#[derive(Default)]
struct Metadata {
    nodes: Option<u64>,
    /// With its line.
    links: Option<(u64, u64)>,
    names: Vec<String>,
}

struct Columns {
    names: Vec<String>,
    ends: [usize; 2],
    weight: Option<usize>,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    let (mut metadata, mut columns, mut found) = (Metadata::default(), None, 0);
    // Some networks leave gaps in their numbers and declare how many are used, so nodes are settled last.
    let (mut links, any_number) = (Vec::new(), Numbering { count: u32::MAX });
    while let Some((line, content)) = text.next_line()? {
        let content = content.trim();
        let mut read_line = || {
            if content.is_empty() || content == ";" || (content.starts_with('~') && columns.is_some()) {
                return Ok(());
            } else if content.starts_with(['<', '~']) {
                return metadata.line(line, content, collector);
            }
            let columns = match &columns {
                Some(columns) => columns,
                None => columns.insert(Columns::choose(&metadata, collector)?),
            };
            let fields = fields(content);
            let [source, target] = columns.ends.map(|end| any_number.parse(fields.get(end).copied()));
            let weight = columns.weight.map(|column| fields.get(column).unwrap_or(&"").parse()).transpose();
            let weight = weight.map_err(|error: Error| {
                error.hint(format!(
                    "to use another column, pass `weight=NAME` (this file has: {})",
                    listed(&columns.names)
                ))
            })?;
            links.push(Edge { ends: [source?, target?], weight, way: Way::Arc, line });
            found += 1;
            Ok(())
        };
        read_line().map_err(|error: Error| error.at_line(line))?;
    }
    if let Some((declared, line)) = metadata.links {
        check_count(declared, found, "links").map_err(|error| error.at_line(line))?;
    }
    let highest = links.iter().flat_map(|link| link.ends).max().ok_or_else(no_edges)?;
    match metadata.nodes {
        Some(count) if count > highest.into() => _ = collector.declare_nodes(count)?,
        declared => {
            links.iter_mut().for_each(|link| link.ends = link.ends.map(|end| collector.numbered_node(end + 1)));
            if let Some(count) = declared {
                let note = format!("node numbers pass the declared {count}, so the nodes are those that links use");
                collector.remarks.note(note);
            }
        }
    }
    links.into_iter().try_for_each(|link| collector.edge(link))
}

/// An empty cell between tabs keeps its place.
fn fields(content: &str) -> Vec<&str> {
    let content = content.split(';').next().unwrap_or_default().trim();
    let by_tabs: Vec<&str> = content.split('\t').map(str::trim).collect();
    let aligned = by_tabs.len() < 2 || by_tabs[1].is_empty() || by_tabs.iter().any(|field| field.contains(' '));
    if aligned { content.split_whitespace().collect() } else { by_tabs }
}

impl Metadata {
    fn line(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<()> {
        if let Some(comment) = content.strip_prefix('~') {
            let comment = comment.trim().trim_end_matches(';');
            let tabs = comment.contains('\t');
            let cells = comment.split(|letter| letter == '\t' || (!tabs && letter == ' ')).map(str::trim);
            let names: Vec<String> = cells.filter(|name| !name.is_empty()).take(1000).map(String::from).collect();
            // Without tabs, `Init node` would pass for two names.
            let first = names.first().map(|name| names::key(name)).unwrap_or_default();
            let is_first_end = ["init", "tail", "from", "anode"].iter().any(|start| first.starts_with(start));
            if names.len() > 2 && is_first_end && (tabs || !names[1].eq_ignore_ascii_case("node")) {
                self.names = names;
            }
            return Ok(());
        }
        let (tag, value) = content[1..].split_once('>').unwrap_or((content, ""));
        let number = || whole(value.split_whitespace().next(), &format!("the value of {}", shown(tag)));
        match tag.to_uppercase().as_str() {
            "NUMBER OF NODES" => self.nodes = Some(number()?),
            "NUMBER OF LINKS" => self.links = Some((number()?, line)),
            "FIRST THRU NODE" if number().is_ok_and(|first| first > 1) => collector.remarks.note(format!(
                "FIRST THRU NODE is {}, but the zones below it are read as ordinary nodes that paths may pass",
                number()?
            )),
            "TOTAL OD FLOW" => {
                return Err(Error::invalid("this is a table of trips, not a network").hint("name the _net.tntp file"));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Columns {
    fn choose(metadata: &Metadata, collector: &mut Collector) -> Result<Self> {
        if metadata.nodes.is_none() && metadata.links.is_none() {
            return Err(Error::invalid(
                "the file has no <NUMBER OF NODES> or <NUMBER OF LINKS>, as a TNTP network does",
            )
            .hint("name the _net.tntp file, or pass `format=edges`"));
        }
        let options = collector.options;
        let names = if metadata.names.is_empty() { STANDARD.map(String::from).into() } else { metadata.names.clone() };
        let resolve = |wanted: &str, flag| {
            // The first five columns are the same in every network, whatever it calls them.
            let standard = STANDARD[..5].iter().position(|name| names::key(name) == names::key(wanted));
            names::resolve(&names, names.len(), wanted, flag).or_else(|error| standard.ok_or(error))
        };
        let ends = match &options.columns {
            Some([source, target]) => [resolve(source, "`columns`")?, resolve(target, "`columns`")?],
            None => [0, 1],
        };
        collector.remarks.decide("columns", listed(&names));
        let weight = resolve(options.weight.as_deref().unwrap_or("length"), "`weight`")?;
        let name = shown(names.get(weight).map_or("length", String::as_str));
        let weight = collector.offer_weights(&format!("column {} ({name})", weight + 1)).then_some(weight);
        Ok(Self { names, ends, weight })
    }
}
