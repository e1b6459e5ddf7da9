//! An XML file as GDAL's own parser sees it.

use std::ffi::{c_char, c_uint};
use std::path::Path;

use super::library::Gdal;
use super::strings::{c_path, text};

/// `CXT_Text`
const TEXT: c_uint = 1;

/// `CPLXMLNode`
#[repr(C)]
pub(super) struct RawNode {
    kind: c_uint,
    value: *const c_char,
    next: *const RawNode,
    child: *const RawNode,
}

/// An attribute is a node whose child is its value, and text has no children.
pub(super) struct XmlNode {
    pub value: String,
    pub is_text: bool,
    pub children: Vec<XmlNode>,
}

/// It is empty if the parser refuses the file.
pub(super) fn parse(gdal: &Gdal, path: &Path) -> Vec<XmlNode> {
    let path = c_path(path);
    // SAFETY: the tree is copied and then destroyed once.
    unsafe {
        let root = (gdal.CPLParseXMLFile)(path.as_ptr());
        let nodes = copy_siblings(root);
        (gdal.CPLDestroyXMLNode)(root);
        nodes
    }
}

/// # Safety
/// `node` is null or part of a valid tree.
unsafe fn copy_siblings(mut node: *const RawNode) -> Vec<XmlNode> {
    let mut nodes = Vec::new();
    while let Some(here) = unsafe { node.as_ref() } {
        nodes.push(XmlNode {
            value: unsafe { text(here.value) },
            is_text: here.kind == TEXT,
            children: unsafe { copy_siblings(here.child) },
        });
        node = here.next;
    }
    nodes
}
