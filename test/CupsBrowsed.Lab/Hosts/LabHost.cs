using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>
/// A machine with its own network, processes and name, and a private, writable view of /etc, /usr, /var, /run and /tmp.
/// </summary>
public sealed class LabHost
{
    private readonly List<LabInterface> interfaces = [];
    private readonly ConcurrentDictionary<string, object> services = [];
    private readonly Lazy<MdnsResponder> mdns;
    private int deviceAddresses;

    internal LabHost(SealedLab lab, string name, int number)
    {
        Lab = lab;
        Name = name;
        Number = number;
        Namespaces = lab.Own(Namespaces.ForHost(name));
        mdns = new(() => lab.Own(new MdnsResponder(this)));
    }

    public SealedLab Lab { get; }

    public string Name { get; }

    public IReadOnlyList<LabInterface> Interfaces => interfaces;

    /// <summary>The IPv4 address on the first link.</summary>
    public IPAddress Address => interfaces[0].Address;

    /// <summary>The lab's own announcer, which starts on first use and needs no Avahi.</summary>
    public MdnsResponder Mdns => mdns.Value;

    public Cupsd Cups => Service<Cupsd>("cupsd");

    public LabProcess Avahi => Service<LabProcess>("avahi");

    public LabProcess Dbus => Service<LabProcess>("dbus");

    internal int Number { get; }

    internal Namespaces Namespaces { get; }

    public LabInterface Connect(LabLink link, Addressing addressing = Addressing.Dual)
    {
        interfaces.Add(new LabInterface(this, link, addressing, interfaces.Count));
        return interfaces[^1];
    }

    /// <summary>A further IPv4 address on the first link, for a device that this host stands in for.</summary>
    public IPAddress NextDeviceAddress()
    {
        var prefix = $"10.{interfaces[0].Link.Number}.{Number}";
        var last = Interlocked.Increment(ref deviceAddresses);
        if (last == 1)
        {
            Ip($"route add local {prefix}.0/24 dev lo");
        }

        return IPAddress.Parse($"{prefix}.{last}");
    }

    /// <summary>Runs <c>ip</c> commands, such as <c>route add default via 10.1.0.2</c>.</summary>
    public void Ip(params IEnumerable<string> lines) => Namespaces.Ip(lines);

    /// <summary>A command for this host. Leading <c>NAME=value</c> words set its environment.</summary>
    public Command Command(params IEnumerable<string> words) => Namespaces.Inside(words);

    /// <summary>The output of a command that must succeed.</summary>
    public string Run(params IEnumerable<string> words) => Command(words).Run();

    public CommandResult Try(params IEnumerable<string> words) => Command(words).Try();

    public string Shell(string script) => Run("sh", "-ec", script);

    /// <summary>Starts a program that keeps running.</summary>
    public LabProcess Start(string title, params IEnumerable<string> words) =>
        new LabProcess(this, title, words).Start();

    /// <summary>The words that run a command under another account.</summary>
    public static string[] As(string user, params IEnumerable<string> words) =>
        ["sh", "-c", """exec setpriv --reuid "$0" --regid "$(id -g "$0")" --init-groups env "$@" """, user, .. words];

    /// <summary>Creates an account on this host alone, unless it exists.</summary>
    public void AddUser(string name, string? password = null, string? group = null)
    {
        if (!ReadFile("/etc/passwd").Contains($"\n{name}:", StringComparison.Ordinal))
        {
            Run([
                "useradd",
                "--system",
                "--user-group",
                "--no-log-init",
                .. group is null ? [] : new[] { "--groups", group },
                name,
            ]);
        }

        if (password is not null)
        {
            (
                Command("chpasswd", "--crypt-method", "SHA256") with
                {
                    Input = Encoding.UTF8.GetBytes($"{name}:{password}\n"),
                }
            ).Run();
        }
    }

    /// <summary>Adds a line to /etc/hosts, the only source of names that a host starts with.</summary>
    public void AddHostName(string name, IPAddress address) =>
        File.AppendAllText(PathOf("/etc/hosts"), $"{address} {name}\n");

    /// <summary>
    /// The path by which the test reaches one of this host's files. It must not pass through an absolute symbolic link
    /// such as /var/run, which would lead back to the real machine.
    /// </summary>
    public string PathOf(string path) => $"/proc/{Namespaces.ProcessId}/root{path}";

    /// <summary>A file's text; empty if there is no such file.</summary>
    public string ReadFile(string path) => File.Exists(PathOf(path)) ? File.ReadAllText(PathOf(path)) : "";

    public void WriteFile(string path, string text) => WriteFile(path, Encoding.UTF8.GetBytes(text));

    public void WriteFile(string path, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(path))!);
        File.WriteAllBytes(PathOf(path), content);
    }

    /// <summary>A socket in this host's network, for the test's own use. It closes with the lab.</summary>
    public Socket CreateSocket(AddressFamily family, SocketType type) =>
        Lab.Own(
            Namespaces.InNetwork(() =>
                new Socket(family, type, type == SocketType.Stream ? ProtocolType.Tcp : ProtocolType.Udp)
            )
        );

    /// <summary>A listening TCP socket, on all addresses of both families unless one is given.</summary>
    public Socket Listen(int port, IPAddress? address = null)
    {
        var socket = CreateSocket(address?.AddressFamily ?? AddressFamily.InterNetworkV6, SocketType.Stream);
        if (address is null)
        {
            socket.DualMode = true;
        }

        socket.Bind(new IPEndPoint(address ?? IPAddress.IPv6Any, port));
        socket.Listen(1024);
        return socket;
    }

    /// <summary>Whether some program has a TCP port open, found without connecting to it.</summary>
    public bool IsListening(int port) =>
        $"{File.ReadAllText($"/proc/{Namespaces.ProcessId}/net/tcp")}{File.ReadAllText($"/proc/{Namespaces.ProcessId}/net/tcp6")}"
            .Split('\n')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Any(fields =>
                fields is [_, var local, _, "0A", ..] && local.EndsWith($":{port:X4}", StringComparison.Ordinal)
            );

    /// <summary>The one service of that name on this host, made on first use.</summary>
    internal T Service<T>(string name, Func<T>? create = null)
        where T : class =>
        (T)
            services.GetOrAdd(name, _ =>
                create?.Invoke() ?? throw new LabException($"{name} was never started on {Name}.")
            );
}
