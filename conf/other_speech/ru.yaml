include: languages.yaml
title: Denoisers on Russian
language: ru
