//! The blocks of Unicode that a pattern can name in every validator.
//!
//! Xerces 2.12.2 and Jing 20220510 refuse the blocks that came after Unicode 3.1 (`patterns/newer-block` and
//! `relaxng/newer-block`), and validators differ on where a few of the older ones end. Such a block is written as ranges.

use crate::pattern::syntax::Escape;

/// The blocks that Xerces, libxml2 and Jing all know, and to which they give the same extent.
const SHARED_BLOCKS: &str = "\
    BasicLatin Latin-1Supplement LatinExtended-A LatinExtended-B IPAExtensions SpacingModifierLetters \
    CombiningDiacriticalMarks Cyrillic Armenian Hebrew Arabic Syriac Thaana Devanagari Bengali Gurmukhi Gujarati \
    Oriya Tamil Telugu Kannada Malayalam Sinhala Thai Lao Tibetan Myanmar Georgian HangulJamo Ethiopic Cherokee \
    UnifiedCanadianAboriginalSyllabics Ogham Runic Khmer Mongolian LatinExtendedAdditional GreekExtended \
    GeneralPunctuation SuperscriptsandSubscripts CurrencySymbols LetterlikeSymbols NumberForms Arrows \
    MathematicalOperators MiscellaneousTechnical ControlPictures OpticalCharacterRecognition EnclosedAlphanumerics \
    BoxDrawing BlockElements GeometricShapes MiscellaneousSymbols Dingbats BraillePatterns CJKRadicalsSupplement \
    KangxiRadicals IdeographicDescriptionCharacters CJKSymbolsandPunctuation Hiragana Katakana Bopomofo \
    HangulCompatibilityJamo Kanbun BopomofoExtended EnclosedCJKLettersandMonths CJKCompatibility \
    CJKUnifiedIdeographs YiSyllables YiRadicals CJKCompatibilityIdeographs AlphabeticPresentationForms \
    ArabicPresentationForms-A CombiningHalfMarks CJKCompatibilityForms SmallFormVariants HalfwidthandFullwidthForms \
    OldItalic Gothic Deseret ByzantineMusicalSymbols MusicalSymbols MathematicalAlphanumericSymbols \
    CJKCompatibilityIdeographsSupplement Tags Greek CombiningMarksforSymbols";

/// Whether the escape names a block that some validator lacks, or gives another extent.
pub(super) fn is_unportable_block(escape: &Escape) -> bool {
    let block = escape.property.as_ref().and_then(|name| name.strip_prefix("Is"));
    block.is_some_and(|block| !SHARED_BLOCKS.split(' ').any(|shared| shared == block))
}
