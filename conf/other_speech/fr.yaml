include: languages.yaml
title: robust-v3 on French
language: fr
