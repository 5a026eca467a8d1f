include: languages.yaml
title: Denoisers on Italian
language: it
