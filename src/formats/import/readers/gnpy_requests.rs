//! GNPy's service JSON.

use std::collections::BTreeMap;

use crate::formats::Diagnostic;
use crate::formats::import::draft::{Draft, DraftDemand};
use crate::formats::tree::Entry;
use crate::model::text::listed;

pub fn is_one(root: Entry) -> bool {
    root.child("path-request").is_some()
}

pub fn read(root: Entry, draft: &mut Draft) -> Result<(), Diagnostic> {
    let mut disjoint = BTreeMap::<&str, Vec<String>>::new();
    for group in root.list("synchronization") {
        let ids = group
            .child("svec")
            .into_iter()
            .flat_map(|svec| svec.list("request-id-number"));
        let ids: Vec<_> = ids.filter_map(Entry::text).collect();
        for id in &ids {
            let others = listed(ids.iter().filter(|other| *other != id).take(20), 5);
            disjoint
                .entry(id)
                .or_default()
                .push(format!("disjoint from demand {others}"));
        }
        group.dismiss_keys(&["synchronization-id"]);
    }
    for request in root.list("path-request") {
        let mut demand = read_request(request)?;
        demand.unmet.extend(
            demand
                .id
                .as_deref()
                .and_then(|id| disjoint.remove(id))
                .unwrap_or_default(),
        );
        draft.add_demand(demand)?;
    }
    Ok(())
}

fn read_request(request: Entry) -> Result<DraftDemand, Diagnostic> {
    let ends = [
        request.require("request", "source")?,
        request.require("request", "destination")?,
    ];
    let bandwidth = request
        .at(&["path-constraints", "te-bandwidth"])
        .unwrap_or(request);
    let rate = bandwidth.number_under(&["path_bandwidth"])?.unwrap_or(0.0);
    let mut demand = DraftDemand::new(request.get("request-id"), ends, rate, request.line());
    demand.both_ways = request.flag("bidirectional")? == Some(true);
    let route = request.child("explicit-route-objects");
    let mut hops: Vec<_> = route
        .into_iter()
        .flat_map(|it| it.list("route-object-include-exclude"))
        .collect();
    hops.sort_by_cached_key(|hop| hop.get("index").and_then(|index| index.parse::<u64>().ok()));
    hops.iter().for_each(|hop| hop.dismiss_keys(&["index"]));
    for hop in hops {
        let is_excluded = hop
            .get("explicit-route-usage")
            .is_some_and(|usage| usage.contains("exclude"));
        let node = hop
            .at(&["num-unnum-hop", "node-id"])
            .and_then(Entry::text)
            .unwrap_or("an unnamed hop");
        if is_excluded {
            &mut demand.avoid
        } else {
            &mut demand.via
        }
        .push(node.into());
    }
    let slots = bandwidth
        .list("effective-freq-slot")
        .flat_map(|slot| [slot.get("N"), slot.get("M")]);
    if slots.flatten().count() > 0 {
        demand.unmet.push("its fixed frequency slot".into());
    }
    Ok(demand)
}
