//! The numberings of a hierarchy. A plain `u32` that is called `node` is a node of the graph.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) struct $name(pub u32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A node's number in a preorder walk of the tree. An ancestor has a smaller place than its descendants, and those
    /// follow it without a gap.
    Place
}

id! {
    /// A node's index in one [`DownGraph`](super::shortcuts::DownGraph). In that of the whole hierarchy it equals the
    /// place. A view leaves nodes out, and numbers the rest anew in the same order.
    Slot
}

id! {
    /// A node's index in one [`Ascent`](super::ascent::Ascent).
    Rung
}

id! {
    /// Where the flow on a shortcut is counted. In an undirected graph the way up and the way down share one.
    ShortcutId
}
