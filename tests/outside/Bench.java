import static org.apache.xerces.xni.grammars.XMLGrammarDescription.XML_SCHEMA;

import com.thaiopensource.util.PropertyMapBuilder;
import com.thaiopensource.validate.ValidateProperty;
import com.thaiopensource.validate.ValidationDriver;
import com.thaiopensource.validate.prop.rng.RngProperty;
import com.thaiopensource.validate.rng.CompactSchemaReader;
import com.thaiopensource.validate.rng.SAXSchemaReader;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import javax.xml.namespace.QName;
import javax.xml.transform.sax.SAXSource;
import javax.xml.validation.Schema;
import javax.xml.validation.SchemaFactory;
import javax.xml.validation.Validator;
import org.apache.xerces.impl.xs.SchemaGrammar;
import org.apache.xerces.jaxp.validation.XMLSchemaFactory;
import org.apache.xerces.jaxp.validation.XSGrammarPoolContainer;
import org.apache.xerces.parsers.SAXParser;
import org.apache.xerces.xni.grammars.Grammar;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.ext.Attributes2;
import org.xml.sax.ext.DefaultHandler2;

/**
 * Judges many schemas in one JVM. A request is a line of words in Base64: the path of a schema, then documents. The
 * answer is `ids` or `no-ids` with a letter for each document (see `Verdict` in judges.py), or `refused` with the reason.
 */
public class Bench {
    interface Check {
        char verdict(byte[] document) throws Exception;
    }

    static final boolean IS_XSD11 = Boolean.getBoolean("xsd11");
    static final SAXParser PARSER = new SAXParser();
    static final SAXParser PLAIN_PARSER = new SAXParser();

    record Loaded(Check check, boolean checksIds) {}

    /** Gathers errors and expanded names, and gives every document the DTD if there is one. */
    static class Listener extends DefaultHandler2 {
        final List<String> errors = new ArrayList<>();
        final StringBuilder names = new StringBuilder();
        File dtd;
        QName root;

        @Override
        public void error(SAXParseException problem) {
            errors.add(problem.getMessage());
        }

        @Override
        public InputSource getExternalSubset(String name, String base) {
            return dtd == null ? null : new InputSource(dtd.toURI().toString());
        }

        @Override
        public void startElement(String namespace, String local, String written, Attributes attributes) {
            root = root == null ? new QName(namespace, local) : root;
            names.append(namespace).append('<');
            for (int index = 0; index < attributes.getLength(); index++) {
                if (((Attributes2) attributes).isSpecified(index)) {
                    names.append(attributes.getURI(index)).append('@');
                }
            }
        }

        /** `looseErrors` matches the errors that concern only IDs and keys. */
        char verdict(String looseErrors) {
            char verdict = errors.isEmpty() ? 'v' : errors.stream().allMatch(each -> each.matches(looseErrors)) ? 'l' : 'i';
            errors.clear();
            return verdict;
        }
    }

    static InputSource source(byte[] document) {
        return new InputSource(new ByteArrayInputStream(document));
    }

    /** Xerces also takes any other root that names its type. */
    static boolean hasGlobalRoot(byte[] document, Grammar[] grammars) throws Exception {
        var root = parse(document, null).root;
        return Arrays.stream(grammars)
            .map(SchemaGrammar.class::cast)
            .filter(grammar -> root.getNamespaceURI().equals(Objects.toString(grammar.getTargetNamespace(), "")))
            .anyMatch(grammar -> grammar.getGlobalElementDecl(root.getLocalPart().intern()) != null);
    }

    /** Only a special build of Xerces has it. With `-Dstock=true`, alternatives may use just a subset of XPath. */
    static SchemaFactory xsd11Factory() throws Exception {
        var name = "org.apache.xerces.jaxp.validation.XMLSchema11Factory";
        var factory = (SchemaFactory) Class.forName(name).getConstructor().newInstance();
        factory.setFeature("http://apache.org/xml/features/validation/cta-full-xpath-checking", !Boolean.getBoolean("stock"));
        return factory;
    }

    /** One that checks IDs and keys, and one that does not. */
    record Validators(Validator strict, Validator loose) {}

    static Validators validators(Schema schema) throws Exception {
        var loose = schema.newValidator();
        loose.setFeature("http://apache.org/xml/features/validation/id-idref-checking", false);
        loose.setFeature("http://apache.org/xml/features/validation/identity-constraint-checking", false);
        return new Validators(schema.newValidator(), loose);
    }

    static Loaded xsd(File schema) throws Exception {
        var older = Boolean.getBoolean("jdk") ? SchemaFactory.newDefaultInstance() : new XMLSchemaFactory();
        var factory = IS_XSD11 ? xsd11Factory() : older;
        factory.setFeature("http://apache.org/xml/features/validation/schema-full-checking", true);
        var loaded = factory.newSchema(schema);
        var shared = validators(loaded);
        // The JDK does not show its grammars, which only documents with `xsi:type` need.
        var grammars = loaded instanceof XSGrammarPoolContainer pool ? pool.getGrammarPool().retrieveInitialGrammarSet(XML_SCHEMA) : null;
        return new Loaded(document -> {
            // The build for XSD 1.1 remembers IDs from one document to the next.
            var validators = IS_XSD11 ? validators(loaded) : shared;
            // As a stream, a document with a DOCTYPE may have any root.
            validators.loose.validate(new SAXSource(PLAIN_PARSER, source(document)));
            if (new String(document, StandardCharsets.UTF_8).contains(":type=") && !hasGlobalRoot(document, grammars)) {
                return 'u';
            }
            try {
                validators.strict.validate(new SAXSource(PLAIN_PARSER, source(document)));
                return 'v';
            } catch (SAXException problem) {
                return 'l';
            }
        }, true);
    }

    static ValidationDriver jing(File schema, boolean checksIds, Listener listener) throws Exception {
        var properties = new PropertyMapBuilder();
        properties.put(ValidateProperty.ERROR_HANDLER, listener);
        if (checksIds) {
            RngProperty.CHECK_ID_IDREF.add(properties);
        }
        var reader = schema.getName().endsWith(".rnc") ? CompactSchemaReader.getInstance() : SAXSchemaReader.getInstance();
        var driver = new ValidationDriver(properties.toPropertyMap(), reader);
        return driver.loadSchema(ValidationDriver.fileInputSource(schema)) ? driver : null;
    }

    static Loaded relaxNg(File schema) throws Exception {
        var listener = new Listener();
        var strict = jing(schema, true, listener);
        listener.errors.clear();
        var driver = strict != null ? strict : jing(schema, false, listener);
        if (driver == null) {
            throw new SAXException(String.join("; ", listener.errors));
        }
        return new Loaded(document -> {
            listener.errors.clear();
            driver.validate(source(document));
            char verdict = listener.verdict("(?s)(ID |IDREF |first occurrence of ID).*");
            return verdict == 'v' && strict == null ? 'l' : verdict;
        }, strict != null);
    }

    static Listener parse(byte[] document, File dtd) throws Exception {
        var listener = new Listener();
        listener.dtd = dtd;
        PARSER.setFeature("http://xml.org/sax/features/validation", dtd != null);
        PARSER.setEntityResolver(listener);
        PARSER.setErrorHandler(listener);
        PARSER.setContentHandler(listener);
        PARSER.parse(source(document));
        return listener;
    }

    static boolean isSource(File schema) {
        return schema.getName().startsWith("main.");
    }

    static Loaded dtd(File schema) throws Exception {
        for (String error : parse("<probe/>".getBytes(StandardCharsets.UTF_8), schema).errors) {
            if (!error.contains("\"probe\"")) {
                throw new SAXException(error);
            }
        }
        return new Loaded(document -> {
            Listener listener;
            try {
                listener = parse(document, schema);
            } catch (SAXException problem) {
                // A default has brought in a prefix that is not bound, unless this fails too.
                parse(document, null);
                return 'u';
            }
            boolean isUnsure = listener.errors.removeIf(error -> error.contains("\"xmlns"));
            char verdict = listener.verdict("(?s).*(must be unique within|An element with the identifier).*");
            // Only a DTD tells a line break that is written as a reference from a space, between tokens.
            if (verdict == 'i' && new String(document, StandardCharsets.UTF_8).contains("&#10;") && isSource(schema)) {
                return 'u';
            }
            try {
                isUnsure |= !parse(document, null).names.toString().contentEquals(listener.names);
            } catch (SAXException unbound) {
                isUnsure = true;
            }
            return isUnsure && verdict != 'i' ? 'u' : verdict;
        }, true);
    }

    static String answer(String[] words) throws Exception {
        var schema = new File(new String(Base64.getDecoder().decode(words[0]), StandardCharsets.UTF_8));
        var name = schema.getName();
        var loaded = name.endsWith(".xsd") ? xsd(schema) : name.endsWith(".dtd") ? dtd(schema) : relaxNg(schema);
        var answer = new StringBuilder(loaded.checksIds ? "ids " : "no-ids ");
        for (int index = 1; index < words.length; index++) {
            try {
                answer.append(loaded.check.verdict(Base64.getDecoder().decode(words[index])));
            } catch (SAXException problem) {
                answer.append('i');
            }
        }
        return answer.toString();
    }

    public static void main(String[] arguments) throws Exception {
        var requests = new BufferedReader(new InputStreamReader(System.in));
        for (String request; (request = requests.readLine()) != null; ) {
            try {
                System.out.println(answer(request.split(" ")));
            } catch (Exception | StackOverflowError | OutOfMemoryError problem) {
                System.out.println("refused " + problem.toString().replaceAll("\\s", " "));
            }
        }
    }
}
