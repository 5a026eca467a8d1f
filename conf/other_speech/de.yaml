include: languages.yaml
title: Denoisers on German
language: de
