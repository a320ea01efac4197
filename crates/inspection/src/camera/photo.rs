//! Photographs, and the files that hold them.

use std::io::Cursor;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::Error;

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n";
const JPEG: &[u8] = b"\xff\xd8\xff";
const JPEG_QUALITY: u8 = 80;

/// A picture in sRGB, with eight bits each of red, green and blue.
#[derive(Clone, PartialEq, Eq)]
pub struct Photo {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) rgb: Vec<u8>,
}

impl Photo {
    /// The largest file that is read.
    pub const MOST_BYTES: usize = 64 << 20;
    /// The most pixels that a photograph may have.
    pub const MOST_PIXELS: usize = 52_000_000;
    /// The fewest and the most pixels along a side.
    const SIDES: (usize, usize) = (16, 16_384);

    /// Takes pixels row by row from the top left, three bytes each.
    pub fn from_rgb(width: u32, height: u32, rgb: Vec<u8>) -> Result<Self, Error> {
        let (width, height) = checked(width as usize, height as usize)?;
        if rgb.len() != width * height * 3 {
            let bytes = rgb.len();
            return Err(Error(format!(
                "{bytes} bytes are not a picture of {width} × {height}"
            )));
        }
        Ok(Self { width, height, rgb })
    }

    /// Reads a PNG or a JPEG. One beyond the limits is refused from its header.
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > Self::MOST_BYTES {
            return Err(Error(
                "the file is larger than 64 MiB; save it as a JPEG".into(),
            ));
        }
        match Self::media_type(bytes) {
            Some("image/png") => decode_png(bytes),
            Some(_) => decode_jpeg(bytes),
            None => Err(Error(
                "the file is not a PNG or a JPEG; export the photograph as one".into(),
            )),
        }
    }

    /// `image/png` or `image/jpeg`, if a file begins as one.
    pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
        let known = [(PNG, "image/png"), (JPEG, "image/jpeg")];
        let found = known
            .into_iter()
            .find(|(magic, _)| bytes.starts_with(magic));
        found.map(|(_, name)| name)
    }

    /// Pixels across and down.
    pub fn size(&self) -> (u32, u32) {
        (self.width as u32, self.height as u32)
    }

    /// The pixels, as [`Photo::from_rgb`] takes them.
    pub fn rgb(&self) -> &[u8] {
        &self.rgb
    }

    /// As a PNG, which loses nothing.
    pub fn to_png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let (width, height) = self.size();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        // Memory takes any write, and the size has been checked.
        let _ = encoder
            .write_header()
            .and_then(|mut w| w.write_image_data(&self.rgb));
        file
    }

    /// As a JPEG.
    pub fn to_jpeg(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, JPEG_QUALITY);
        // A sub-pixel's colour would not survive the usual halving.
        encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_1_1);
        let (width, height) = (self.width as u16, self.height as u16);
        // As above.
        let _ = encoder.encode(&self.rgb, width, height, jpeg_encoder::ColorType::Rgb);
        file
    }
}

impl std::fmt::Debug for Photo {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Photo({} × {})", self.width, self.height)
    }
}

fn checked(width: usize, height: usize) -> Result<(usize, usize), Error> {
    let sides = Photo::SIDES.0..=Photo::SIDES.1;
    if sides.contains(&width) && sides.contains(&height) && width * height <= Photo::MOST_PIXELS {
        return Ok((width, height));
    }
    Err(Error(format!(
        "the photograph has {width} × {height} pixels; give one of at most 52 megapixels, with 16 \
         to 16,384 along each side"
    )))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    Error(format!(
        "the file is damaged or cut short ({}); copy it again",
        cause.trim()
    ))
}

fn decode_png(bytes: &[u8]) -> Result<Photo, Error> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let header = decoder.read_header_info().map_err(damaged)?;
    let (width, height) = checked(header.width as usize, header.height as usize)?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let channels = reader.output_color_type().0.samples();
    let mut pixels = vec![0; width * height * channels];
    let frame = reader.next_frame(&mut pixels).map_err(damaged)?;
    if frame.buffer_size() != pixels.len() {
        return Err(damaged("its first frame does not fill it"));
    }
    let rgb = match channels {
        3 => pixels,
        4 => pixels
            .chunks_exact(4)
            .flat_map(|p| [p[0], p[1], p[2]])
            .collect(),
        _ => pixels
            .chunks_exact(channels)
            .flat_map(|p| [p[0]; 3])
            .collect(),
    };
    Ok(Photo { width, height, rgb })
}

fn decode_jpeg(bytes: &[u8]) -> Result<Photo, Error> {
    // A lenient decoder fills in what is missing with grey, which would be judged as a defect.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let (width, height) = checked(width, height)?;
    Photo::from_rgb(
        width as u32,
        height as u32,
        decoder.decode().map_err(damaged)?,
    )
}
