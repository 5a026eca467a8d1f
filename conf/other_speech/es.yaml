include: languages.yaml
title: robust-v3 on Spanish
language: es
