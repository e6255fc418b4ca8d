//! The identity of a file among those that were read together.

/// One of the files of a schema or a document. They are numbered in the order in which they were opened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

impl FileId {
    /// The file that was opened first: the schema or the document itself.
    pub const MAIN: FileId = FileId(0);
    /// No file. It sorts after every other.
    pub const NONE: FileId = FileId(u32::MAX);

    /// The file at this index of a list of all files.
    pub const fn from_index(index: usize) -> FileId {
        assert!(index < u32::MAX as usize, "the limits allow far fewer files");
        FileId(index as u32)
    }

    /// Its index in a list of all files. That of [`FileId::NONE`] lies past the end of any list.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Its id in a joint list, in which the main file of its own list is `first`.
    pub fn numbered_from(self, first: FileId) -> FileId {
        FileId(self.0.saturating_add(first.0))
    }

    /// Undoes [`numbered_from`](FileId::numbered_from). `None` if this is no file, or one that comes before `first`.
    pub fn relative_to(self, first: FileId) -> Option<FileId> {
        self.0.checked_sub(first.0).filter(|_| self != FileId::NONE).map(FileId)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_renumbered_there_and_back() {
        let [own, first, joint] = [2, 10, 12].map(FileId::from_index);
        assert_eq!(own.numbered_from(first), joint);
        assert_eq!(joint.relative_to(first), Some(own));
        assert_eq!(own.relative_to(first), None);
        assert_eq!(FileId::NONE.numbered_from(first), FileId::NONE);
        assert_eq!(FileId::NONE.relative_to(first), None);
    }
}
