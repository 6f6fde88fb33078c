//! Finds the code in users' files that a kernel can reach, by the names that it mentions. That errs towards too much.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use sdf_design::Platform;
use syn::{Attribute, ImplItem, Item};

use crate::toolchain::UserFile;

pub struct Reach {
    /// In the order of the files.
    pub files: Vec<FileCode>,
    /// Every name that the reached code mentions.
    pub names: BTreeSet<String>,
}

#[derive(Default)]
pub struct FileCode {
    /// What a kernel can reach.
    pub pieces: Vec<Piece>,
    /// The free functions, constants and statics that only the host has.
    pub host_names: BTreeSet<String>,
    /// The offset of the closing brace of each module in the file.
    pub module_ends: Vec<usize>,
    /// The rest of what a core has.
    unreached: Vec<Piece>,
}

pub enum Piece {
    Item(Box<Item>),
    /// Of an `impl` with no trait.
    Member(Box<ImplItem>),
}

impl Reach {
    pub fn of(files: &[UserFile], platform: Platform) -> Reach {
        let mut reach = Reach { files: Vec::new(), names: BTreeSet::new() };
        for file in files {
            let mut code = FileCode::default();
            // Unlike `parse_file`, this counts offsets from the very start. So a `#!` line must be blanked.
            let text = blank_shebang(&file.source.text);
            code.add(syn::parse_str::<syn::File>(&text).map_or(Vec::new(), |file| file.items), platform);
            reach.files.push(code);
        }
        while reach.grow() {}
        reach
    }

    /// Takes in the pieces that are named by now, and says whether there were any.
    fn grow(&mut self) -> bool {
        let mut grew = false;
        for code in &mut self.files {
            let is_named = |piece: &mut Piece| piece.name().is_none_or(|name| self.names.contains(&name.to_string()));
            let reached: Vec<_> = code.unreached.extract_if(.., is_named).collect();
            for piece in reached {
                mentions(piece.tokens(), &mut self.names);
                code.pieces.push(piece);
                grew = true;
            }
        }
        grew
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.files.iter().flat_map(|code| &code.pieces)
    }

    /// Whether the reached code names a type whose width is the machine's.
    pub fn names_usize(&self) -> bool {
        self.names.contains("usize") || self.names.contains("isize")
    }
}

impl FileCode {
    fn add(&mut self, items: Vec<Item>, platform: Platform) {
        // A host graph's kernel may use the host's items too.
        let left_out = |attributes: &[Attribute]| platform != Platform::Host && is_host_only(attributes);
        for item in items {
            if let Item::Mod(syn::ItemMod { content: Some((brace, _)), .. }) = &item {
                self.module_ends.push(brace.span.close().byte_range().start);
            }
            let attributes = attributes(&item);
            let has_cfg = attributes.iter().any(|attribute| attribute.path().is_ident("cfg"));
            if left_out(attributes) || is_design(&item) {
                self.host_names.extend(item_name(&item).map(Ident::to_string));
                continue;
            }
            match item {
                // With a `cfg`, these two are kept whole, so that it is seen.
                Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) if !has_cfg => self.add(items, platform),
                Item::Impl(block) if block.trait_.is_none() && !has_cfg => {
                    let members = block.items.into_iter().filter(|member| !left_out(member_attributes(member)));
                    self.unreached.extend(members.map(|member| Piece::Member(member.into())));
                }
                item => self.unreached.push(Piece::Item(item.into())),
            }
        }
    }
}

impl Piece {
    pub fn tokens(&self) -> TokenStream {
        match self {
            Piece::Item(item) => item.to_token_stream(),
            Piece::Member(member) => member.to_token_stream(),
        }
    }

    /// What other code must mention to reach it. Types and the `impl`s of traits have none: they always count.
    pub fn name(&self) -> Option<&Ident> {
        match self {
            Piece::Item(item) => item_name(item),
            Piece::Member(member) => match &**member {
                ImplItem::Fn(function) => Some(&function.sig.ident),
                ImplItem::Const(constant) => Some(&constant.ident),
                _ => None,
            },
        }
    }
}

fn item_name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Fn(function) => Some(&function.sig.ident),
        Item::Const(constant) => Some(&constant.ident),
        Item::Static(value) => Some(&value.ident),
        Item::Macro(definition) => definition.ident.as_ref(),
        _ => None,
    }
}

fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(syn::ItemConst { attrs, .. })
        | Item::Enum(syn::ItemEnum { attrs, .. })
        | Item::Fn(syn::ItemFn { attrs, .. })
        | Item::Impl(syn::ItemImpl { attrs, .. })
        | Item::Macro(syn::ItemMacro { attrs, .. })
        | Item::Mod(syn::ItemMod { attrs, .. })
        | Item::Static(syn::ItemStatic { attrs, .. })
        | Item::Struct(syn::ItemStruct { attrs, .. })
        | Item::Trait(syn::ItemTrait { attrs, .. })
        | Item::Type(syn::ItemType { attrs, .. })
        | Item::Use(syn::ItemUse { attrs, .. }) => attrs,
        _ => &[],
    }
}

fn member_attributes(member: &ImplItem) -> &[Attribute] {
    match member {
        ImplItem::Fn(syn::ImplItemFn { attrs, .. }) | ImplItem::Const(syn::ImplItemConst { attrs, .. }) => attrs,
        _ => &[],
    }
}

/// Whether an item is left out of the firmware.
pub fn is_left_out(item: &Item) -> bool {
    is_host_only(attributes(item))
}

fn is_host_only(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        let text = attribute.meta.to_token_stream().to_string().replace(' ', "");
        let is_ours = ["host", "effect", "choice"].iter().any(|name| ends_in(attribute.path(), name));
        is_ours || text == r#"cfg(not(target_os="none"))"# || text == "cfg(test)"
    })
}

fn is_design(item: &Item) -> bool {
    matches!(item, Item::Impl(syn::ItemImpl { trait_: Some((_, path, _)), .. }) if ends_in(path, "Effect"))
}

pub fn ends_in(path: &syn::Path, name: &str) -> bool {
    path.segments.last().is_some_and(|segment| segment.ident == name)
}

fn blank_shebang(text: &str) -> String {
    let is_shebang = text.starts_with("#!") && !text[2..].trim_start().starts_with('[');
    if is_shebang { text.replacen("#!", "//", 1) } else { text.into() }
}

/// Calls `visit` with every list of tokens, however deep in brackets.
pub fn each_list(tokens: TokenStream, visit: &mut impl FnMut(&[TokenTree])) {
    let list: Vec<_> = tokens.into_iter().collect();
    visit(&list);
    for token in list {
        if let TokenTree::Group(group) = token {
            each_list(group.stream(), visit);
        }
    }
}

pub fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

/// Adds the names in `tokens`, but not those of fields, which often share theirs with a function of the design.
fn mentions(tokens: TokenStream, names: &mut BTreeSet<String>) {
    each_list(tokens, &mut |list| {
        for (index, token) in list.iter().enumerate() {
            let TokenTree::Ident(name) = token else { continue };
            let before = |distance: usize| list.get(index.wrapping_sub(distance));
            let next = list.get(index + 1);
            let is_called = matches!(next, Some(TokenTree::Group(group)) if group.delimiter() == proc_macro2::Delimiter::Parenthesis);
            let is_read = is_punct(before(1), '.') && !is_punct(before(2), '.') && !is_called && !is_punct(next, ':');
            let has_type = matches!(next, Some(TokenTree::Punct(punct)) if punct.as_char() == ':' && punct.spacing() == Spacing::Alone);
            let name = name.to_string();
            let is_field = (is_read || has_type) && !name.starts_with(char::is_uppercase);
            if !is_field {
                names.insert(name);
            }
        }
    });
}
