"""Sentences and numbers for people, in English here and in Chinese in `zh.po`."""
