import { kml } from '@tmcw/togeojson';
import { DOMParser, onErrorStopParsing } from '@xmldom/xmldom';
import { decodeText } from '../../config/text.ts';
import { sourceOfGeoJson } from './geojson.ts';
import { FormatError, type Source } from './source.ts';

function parse(bytes: Uint8Array): ReturnType<DOMParser['parseFromString']> {
  try {
    return new DOMParser({ onError: onErrorStopParsing }).parseFromString(decodeText(bytes).trim(), 'text/xml');
  } catch (error) {
    throw new FormatError(
      `it is not valid KML (${(error as Error).message.replace(/\s+/g, ' ').slice(0, 120)}). Export it again`,
    );
  }
}

/** The placemarks of every folder, with their names and their extended data. KML is always in WGS84. */
export function openKml(bytes: Uint8Array): Source {
  const { features } = kml(parse(bytes));
  // A picture laid on the ground comes as a polygon, which would be taken for coverage.
  const placemarks = features.filter(({ properties }) => properties?.['@geometry-type'] !== 'groundoverlay');
  return sourceOfGeoJson({ type: 'FeatureCollection', features: placemarks });
}
