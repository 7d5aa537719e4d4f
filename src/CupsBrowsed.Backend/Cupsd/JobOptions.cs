using System.Globalization;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>A job's attributes in the form in which cupsd passes them to a backend.</summary>
internal static class JobOptions
{
    public static string Of(IEnumerable<IppAttribute> attributes) =>
        CupsOptions.Write(
            attributes
                .Where(attribute => attribute.Name != JobStory.AttributeName)
                .Select(attribute =>
                    KeyValuePair.Create(attribute.Name, string.Join(',', attribute.Values.Select(TextOf)))
                )
                .Where(option => option.Value.Length > 0)
        );

    private static string TextOf(IppValue value) =>
        value switch
        {
            IppString text => text.Value,
            IppInteger number => number.Value.ToString(CultureInfo.InvariantCulture),
            IppBoolean flag => flag.Value ? "true" : "false",
            IppRange range => $"{range.Lower}-{range.Upper}",
            IppResolution dots => $"{dots.X}x{dots.Y}{(dots.Unit == IppResolutionUnit.PerInch ? "dpi" : "dpcm")}",
            IppCollection collection => $"{{{Of(collection.Members)}}}",
            _ => "",
        };
}
