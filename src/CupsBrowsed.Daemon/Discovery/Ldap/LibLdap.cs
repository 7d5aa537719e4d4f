using System.Runtime.InteropServices;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

/// <summary>
/// OpenLDAP's client library, loaded when first needed. It is called directly because .NET's wrapper can do neither
/// <c>ldapi://</c> nor a CA file, and so that the system's ldap.conf applies as it did to the original.
/// </summary>
internal static unsafe partial class LibLdap
{
    public const int OptionDescriptor = 0x01;
    public const int OptionReferrals = 0x08;
    public const int OptionRestart = 0x09;
    public const int OptionProtocolVersion = 0x11;
    public const int OptionDiagnosticMessage = 0x32;
    public const int OptionNetworkTimeout = 0x5005;
    public const int OptionSocketBuffer = 0x5008;
    public const int OptionCaCertFile = 0x6002;
    public const int OptionRequireCertificate = 0x6006;
    public const int OptionNewTlsContext = 0x600F;
    public const int DemandCertificate = 2;
    public const int SetMaxIncoming = 14;
    public const int ScopeSubtree = 2;
    public const int SearchEntry = 0x64;
    public const int SearchResult = 0x65;
    public const int SearchReference = 0x73;
    public const int ProtocolError = 2;
    public const int TimeLimitExceeded = 3;
    public const int SizeLimitExceeded = 4;
    public const int AdminLimitExceeded = 11;
    public const int UnavailableExtension = 12;
    public const int Unwilling = 53;
    public const int ServerDown = -1;
    public const int ConnectError = -11;
    public const string PagedResultsControl = "1.2.840.113556.1.4.319";

    private const string Library = "ldap";

    /// <summary>Each release of OpenLDAP, and each distribution, has its own name for the same interface.</summary>
    private static readonly string[] FileNames =
    [
        "libldap.so.2",
        "libldap-2.6.so.0",
        "libldap-2.5.so.0",
        "libldap_r-2.4.so.2",
        "libldap-2.4.so.2",
    ];

    private static readonly Lazy<string?> LoadProblem = new(Load);
    private static delegate* unmanaged<nint, int> connect;

    /// <summary>Why the library cannot be used; null when it is ready.</summary>
    public static string? Problem => LoadProblem.Value;

    public static int Connect(nint session) => connect(session);

    [LibraryImport(Library, EntryPoint = "ldap_initialize", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Initialize(out nint session, string uri);

    [LibraryImport(Library, EntryPoint = "ldap_set_option")]
    public static partial int SetOption(nint session, int option, void* value);

    [LibraryImport(Library, EntryPoint = "ldap_set_option", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetTextOption(nint session, int option, string value);

    [LibraryImport(Library, EntryPoint = "ldap_get_option")]
    public static partial int GetOption(nint session, int option, void* value);

    [LibraryImport(Library, EntryPoint = "ber_sockbuf_ctrl")]
    public static partial int ControlSocketBuffer(nint buffer, int option, void* value);

    [LibraryImport("libc", EntryPoint = "shutdown")]
    public static partial int ShutDownSocket(int descriptor, int how = 2);

    [LibraryImport(Library, EntryPoint = "ldap_install_tls")]
    public static partial int InstallTls(nint session);

    [LibraryImport(Library, EntryPoint = "ldap_start_tls_s")]
    public static partial int StartTls(nint session, nint serverControls, nint clientControls);

    [LibraryImport(Library, EntryPoint = "ldap_sasl_bind_s", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Bind(
        nint session,
        string dn,
        string? mechanism,
        in Bytes credentials,
        nint serverControls,
        nint clientControls,
        nint serverCredentials
    );

    [LibraryImport(Library, EntryPoint = "ldap_create_page_control")]
    public static partial int CreatePageControl(
        nint session,
        int pageSize,
        in Bytes cookie,
        int critical,
        out nint control
    );

    [LibraryImport(Library, EntryPoint = "ldap_search_ext", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Search(
        nint session,
        string baseDn,
        int scope,
        string filter,
        string?[] attributes,
        int namesOnly,
        nint[] serverControls,
        nint clientControls,
        nint timeout,
        int sizeLimit,
        out int messageId
    );

    [LibraryImport(Library, EntryPoint = "ldap_result")]
    public static partial int NextMessage(nint session, int messageId, int all, nint timeout, out nint message);

    [LibraryImport(Library, EntryPoint = "ldap_get_values_len", StringMarshalling = StringMarshalling.Utf8)]
    public static partial Bytes** GetValues(nint session, nint entry, string attribute);

    [LibraryImport(Library, EntryPoint = "ldap_parse_result")]
    public static partial int ParseResult(
        nint session,
        nint message,
        out int code,
        nint matchedDn,
        nint text,
        out nint* referrals,
        out nint controls,
        int free
    );

    [LibraryImport(Library, EntryPoint = "ldap_parse_reference")]
    public static partial int ParseReference(nint session, nint message, out nint* uris, nint controls, int free);

    [LibraryImport(Library, EntryPoint = "ldap_memvfree")]
    public static partial void FreeTexts(nint* texts);

    [LibraryImport(Library, EntryPoint = "ldap_control_find", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint FindControl(string oid, nint controls, nint next);

    [LibraryImport(Library, EntryPoint = "ldap_parse_pageresponse_control")]
    public static partial int ParsePageControl(nint session, nint control, out int estimate, out Bytes cookie);

    [LibraryImport(Library, EntryPoint = "ldap_err2string")]
    public static partial nint ErrorText(int code);

    [LibraryImport(Library, EntryPoint = "ldap_value_free_len")]
    public static partial void FreeValues(Bytes** values);

    [LibraryImport(Library, EntryPoint = "ldap_control_free")]
    public static partial void FreeControl(nint control);

    [LibraryImport(Library, EntryPoint = "ldap_controls_free")]
    public static partial void FreeControls(nint controls);

    [LibraryImport(Library, EntryPoint = "ldap_msgfree")]
    public static partial int FreeMessage(nint message);

    [LibraryImport(Library, EntryPoint = "ldap_memfree")]
    public static partial void FreeMemory(void* memory);

    [LibraryImport(Library, EntryPoint = "ldap_unbind_ext")]
    public static partial int Close(nint session, nint serverControls, nint clientControls);

    private static string? Load()
    {
        SystemAuthorities.Reveal();
        foreach (var name in FileNames)
        {
            if (!NativeLibrary.TryLoad(name, out var handle))
            {
                continue;
            }

            // ldap_connect came with 2.5, and only wraps the other function.
            if (
                !NativeLibrary.TryGetExport(handle, "ldap_connect", out var address)
                && !NativeLibrary.TryGetExport(handle, "ldap_open_defconn", out address)
            )
            {
                return $"OpenLDAP's client library {name} is too old; install version 2.5 or later";
            }

            connect = (delegate* unmanaged<nint, int>)address;
            NativeLibrary.SetDllImportResolver(typeof(LibLdap).Assembly, (wanted, _, _) =>
                wanted == Library ? handle : 0
            );
            return null;
        }

        return "OpenLDAP's client library is missing; install libldap";
    }

    /// <summary><c>struct berval</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Bytes
    {
        public nuint Length;
        public byte* Start;

        public readonly ReadOnlySpan<byte> Span => new(Start, (int)Length);
    }

    /// <summary><c>struct timeval</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct TimeValue
    {
        public nint Seconds;
        public nint Microseconds;
    }
}
