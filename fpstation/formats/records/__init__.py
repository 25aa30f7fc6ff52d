"""The standards' records: ANSI/NIST-ITL, ISO/IEC 19794 and INCITS."""
