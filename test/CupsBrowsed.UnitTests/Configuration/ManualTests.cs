using System.Text.RegularExpressions;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Lab;

namespace CupsBrowsed.UnitTests.Configuration;

public partial class ManualTests
{
    private static string Example => File.ReadAllText(Path.Combine(Repository.Root, "cups-browsed.conf.example"));

    private static string Manual => File.ReadAllText(Path.Combine(Repository.Root, "man/cups-browsed.conf.5"));

    private static IEnumerable<string> Names => Directives.All.Select(directive => directive.Name);

    [Test]
    public void The_example_file_sets_nothing_and_shows_every_directive()
    {
        Assert.That(Conf.Of(Example).Origins, Is.Empty);
        Assert.That(ShownLines(Example).Select(line => line.Split(' ')[0]).Distinct(), Is.EquivalentTo(Names));
    }

    [Test]
    public void The_example_files_lines_are_valid_and_are_defaults_unless_it_says_otherwise()
    {
        using var scope = Assert.EnterMultipleScope();
        foreach (var paragraph in Example.Split("\n\n"))
        {
            var read = Conf.Read(string.Join('\n', ShownLines(paragraph)));
            Assert.That(read.Warnings.Where(warning => !warning.IsNote), Is.Empty, paragraph);
            Assert.That(
                Conf.Changes(read.Settings).Length > 0,
                Is.EqualTo(ExampleMark().IsMatch(paragraph)),
                paragraph
            );
        }
    }

    [Test]
    public void The_manual_describes_every_directive_with_its_true_default()
    {
        var entries = Manual
            .Split("\n.It Ic ")
            .Skip(1)
            .ToDictionary(entry => entry.Split(' ')[0], entry => StatedDefault().Match(entry).Groups[1].Value);
        var defaults = Directives.All.ToDictionary(
            directive => directive.Name,
            directive => string.Concat(directive.Show(new Settings()))
        );
        Assert.That(entries, Is.EquivalentTo(defaults));
    }

    private static IEnumerable<string> ShownLines(string text) =>
        text.Split('\n').Where(line => line is ['#', >= 'A' and <= 'Z', ..]).Select(line => line[1..]);

    [GeneratedRegex("Examples?:\n")]
    private static partial Regex ExampleMark();

    [GeneratedRegex(@"\nDefault: (.*)\.(\n|$)")]
    private static partial Regex StatedDefault();
}
