include: languages.yaml
title: Denoisers on Spanish
language: es
