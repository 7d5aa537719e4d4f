using ArchUnitNET.Domain;
using ArchUnitNET.Domain.Extensions;
using ArchUnitNET.Fluent.Slices;
using ArchUnitNET.Loader;
using ArchUnitNET.NUnit;
using static ArchUnitNET.Fluent.ArchRuleDefinition;
using Assembly = System.Reflection.Assembly;

namespace CupsBrowsed.UnitTests.Architecture;

/// <summary>Holds the code to the layers in docs/architecture.md.</summary>
public class LayerTests
{
    /// <summary>Lowest first. Folders on one line use nothing of each other.</summary>
    private static readonly Dictionary<string, string[]> Layers = new()
    {
        ["CupsBrowsed.Daemon"] =
        [
            "Timing",
            "Platform",
            "Configuration",
            "Logging Cups",
            "Sightings",
            "Admission",
            "Discovery Printers",
            "Planning",
            "Reconciliation",
            "Engine",
            "Control",
            "Commands",
            "Hosting",
        ],
        ["CupsBrowsed.Backend"] = ["Cupsd", "Conversion", "Transports", "Health", "Routing", "Jobs"],
    };

    private static readonly Assembly[] Assemblies = Array.ConvertAll(
        ["cups-browsed", "implicitclass", "CupsBrowsed.NameLookup", "CupsBrowsed.Printing", "CupsBrowsed.Ipp"],
        Assembly.Load
    );

    private static readonly ArchUnitNET.Domain.Architecture Product = new ArchLoader()
        .LoadAssemblies(Assemblies)
        .Build();

    private static IEnumerable<string> Programs => Layers.Keys;

    [TestCaseSource(nameof(Programs))]
    public void Each_folder_uses_only_the_layers_below_it(string program)
    {
        var layers = Array.ConvertAll(Layers[program], layer => layer.Split(' '));
        foreach (var (height, layer) in layers.Index())
        {
            foreach (var folder in layer)
            {
                var forbidden = layers[height..].SelectMany(folders => folders).Where(other => other != folder);
                Types()
                    .That()
                    .ResideInNamespaceMatching(Within(program, folder))
                    .Should()
                    .NotDependOnAny(Types().That().ResideInNamespaceMatching(Within(program, forbidden)))
                    .Check(Product);
            }
        }
    }

    [TestCase("CupsBrowsed.Daemon")]
    public void No_two_subfolders_use_each_other(string program) =>
        SliceRuleDefinition.Slices().Matching($"{program}.(**)").Should().BeFreeOfCycles().Check(Product);

    [TestCaseSource(nameof(Programs))]
    public void Every_folder_has_a_layer_and_is_a_namespace(string program)
    {
        var root = new DirectoryInfo(Path.Combine(Lab.Repository.Root, "src", program));
        var misplaced =
            from folder in root.EnumerateDirectories("*", SearchOption.AllDirectories)
            let name = Path.GetRelativePath(root.Parent!.FullName, folder.FullName).Replace('/', '.')
            from file in folder.EnumerateFiles("*.cs")
            where !File.ReadLines(file.FullName).Contains($"namespace {name};")
            select file.Name;
        var folders = root.EnumerateDirectories()
            .Where(folder => folder.EnumerateFiles("*.cs", SearchOption.AllDirectories).Any())
            .Select(folder => folder.Name);

        Assert.That(misplaced, Is.Empty);
        Assert.That(folders, Is.EquivalentTo(Layers[program].SelectMany(layer => layer.Split(' '))));
    }

    [TestCase(@"Daemon\.Planning\.")]
    [TestCase(@"Daemon\.Configuration\.Rules\.")]
    [TestCase(@"Backend\.Jobs\.DeliveryMachine")]
    public void The_code_that_decides_touches_no_file_socket_or_clock(string pure)
    {
        const string Impure =
            @"^(System\.(IO\.(File|Directory)|Net\.(Http|Dns|Sockets\.Socket)|Threading\.|Diagnostics\.(Stopwatch|Process)"
            + @"|TimeProvider|Console|Random)|Microsoft\.Extensions\.|CupsBrowsed\.Ipp\.IppClient"
            + @"|CupsBrowsed\.Daemon\.(Timing|Platform\.(Bus|Storage)|Cups\.(I?CupsQueues|LocalCups))\b)";
        var types = Types().That().HaveFullNameMatching(pure).GetObjects(Product);
        var uses = types.SelectMany(type => type.Dependencies).Select(use => (use.Origin.Name, use.Target.FullName));

        Assert.That(types, Is.Not.Empty);
        Assert.That(uses.Where(use => System.Text.RegularExpressions.Regex.IsMatch(use.FullName, Impure)), Is.Empty);
    }

    [Test]
    public void The_daemon_reads_the_time_only_from_the_clock_that_it_is_given()
    {
        var readers =
            from type in Product.Types
            where type.FullName.StartsWith("CupsBrowsed.Daemon.", StringComparison.Ordinal)
            from called in type.GetCalledMethods()
            where called.DeclaringType.Name is "DateTime" or "DateTimeOffset" or "Environment" or "Stopwatch"
            where called.Name is "get_Now()" or "get_UtcNow()" or "get_TickCount64()" or "StartNew()"
            select type.FullName;

        Assert.That(readers, Is.Empty);
    }

    [Test]
    public void No_two_types_share_a_name()
    {
        var shared = Assemblies
            .SelectMany(assembly => assembly.GetTypes())
            .Where(type =>
                !type.IsNested && type.Namespace?.StartsWith("CupsBrowsed", StringComparison.Ordinal) == true
            )
            .GroupBy(type => type.Name.Split('`')[0])
            .Where(namesakes => namesakes.Count() > 1)
            .SelectMany(namesakes => namesakes.Select(type => type.FullName));

        Assert.That(shared, Is.Empty);
    }

    private static string Within(string program, params IEnumerable<string> folders) =>
        $@"^{program}\.({string.Join('|', folders)})(\.|$)";
}
