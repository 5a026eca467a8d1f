#!/usr/bin/env bash
# Do the denoisers' gains hold beyond LibriSpeech? Home microphones, accents and six languages.
. "$(dirname "$0")/../common.sh"

default_config=other_speech/en.yaml,other_speech/en_base.yaml
option --language CODE "de, es, fr, it or ru, in place of English: run in exp/other_speech_CODE"
option --speechocean-dir DIR "where speechocean762 is, for English"
option --dev-words N "the size of the development set" 500
option --test-words N "the size of each test set, if the corpus has so many words" 2500
peer_options ul_unas deepfilternet
parse_options "$@"
case ${language:=en} in
  en) download_unless_given --speechocean-dir speechocean ;;
  de | es | fr | it | ru)
    [[ -z $speechocean_dir ]] || refuse "speechocean762 is English. Remove --speechocean-dir."
    default_config=other_speech/$language.yaml
    recipe_dir+=/$language
    [[ -n $given_exp_dir ]] || exp_dir+=_$language
    ;;
  *) refuse "--language takes en, de, es, fr, it or ru, not '$language'." ;;
esac
download_unless_given --corpus-dir common-voice
download_unless_given --noise-dir everyday-noise
download_unless_given --room-dir rooms
use_peers
set_up

if stage 0 "download what no option gives"; then
  download
  [[ $language != en ]] || download_peers
fi

if stage 1 "manifests, and audio at 16 kHz"; then
  prepare other_speech prepare "$corpus_dir" "$exp_dir" --language "$language" \
    --dev-words "$dev_words" --test-words "$test_words" \
    ${speechocean_dir:+--speechocean-dir "$speechocean_dir"}
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 4 "each denoiser's audio"; then queue extract; fi
if stage 6 "tune each strength on development speech, and recognise"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
