include: languages.yaml
title: robust-v3 on German
language: de
