<?xml version="1.0"?>
<codeTables><codeTable name="Greek Symbols"><characterSet name="Greek Symbols" ISOcode="67">
<code><marc>61</marc><ucs>03B1</ucs><name>GREEK SMALL LETTER ALPHA</name></code>
<code><marc>62</marc><ucs>03B2</ucs><name>GREEK SMALL LETTER BETA</name></code>
<code><marc>63</marc><ucs>03B3</ucs><name>GREEK SMALL LETTER GAMMA</name></code>
</characterSet></codeTable></codeTables>
