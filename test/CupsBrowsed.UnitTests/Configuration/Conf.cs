using System.Text;
using CupsBrowsed.Daemon.Configuration;

namespace CupsBrowsed.UnitTests.Configuration;

/// <summary>Reads configuration text as the file <c>test.conf</c>.</summary>
internal static class Conf
{
    public static ReadConfiguration Read(string text, params string[] overrides) =>
        ConfigurationReader.Parse(Encoding.UTF8.GetBytes(text), "test.conf", overrides);

    public static Settings Of(string text, params string[] overrides) => Read(text, overrides).Settings;

    /// <summary>Every setting, secrets too, as lines of a file.</summary>
    public static string[] Lines(Settings settings) =>
        [
            .. Directives.All.SelectMany(directive =>
                directive.Show(settings).Select(value => $"{directive.Name} {value}")
            ),
        ];

    /// <summary>The settings that differ from the defaults.</summary>
    public static string Changes(Settings settings) => string.Join("; ", Lines(settings).Except(Lines(new Settings())));
}
