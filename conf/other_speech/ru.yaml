include: languages.yaml
title: robust-v3 on Russian
language: ru
