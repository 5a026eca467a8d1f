include: languages.yaml
title: Denoisers on French
language: fr
