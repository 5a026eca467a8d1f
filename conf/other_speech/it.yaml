include: languages.yaml
title: robust-v3 on Italian
language: it
